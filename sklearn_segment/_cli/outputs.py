"""Checks of what the command is asked to write, made before any work is done."""

import os
import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ..genomics._controls import check_number_of_controls
from ..genomics._store import Group
from ..io._write import TABLES, check_room_for_intervals, choose_format
from ..plotting._base import require_matplotlib

_EACH_SAMPLE = "{sample}"


def check_options(arguments: Namespace, format: str) -> None:
    _check_distinct(arguments, [arguments.output or "-"])
    if arguments.plot:
        require_matplotlib().switch_backend("Agg")
        if Path(arguments.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
            raise ValueError(f"--plot must end in .png, .pdf or .svg; got {arguments.plot}.")
    if arguments.per_row and format not in TABLES:
        raise ValueError(f"--per-row writes csv or tsv, not {format}.")
    check_room_for_intervals(arguments.intervals, format)
    if arguments.per_row and arguments.intervals and not arguments.plot:
        raise ValueError("--per-row has no place for --intervals, which only --plot could show.")
    if arguments.supervised and not arguments.labels:
        raise ValueError("--supervised needs --labels; a saved --model needs neither.")
    if (arguments.threshold or arguments.suggest) and not (arguments.supervised or arguments.model):
        raise ValueError("--threshold and --suggest need --supervised.")
    if arguments.min_samples is not None and not arguments.consensus:
        raise ValueError("--min-samples needs --consensus.")
    if "-" in (arguments.consensus, arguments.save_model, arguments.suggest):
        raise ValueError("Only -o can be standard output; give the others the name of a file.")
    if choose_format(arguments.consensus, None, "tsv") not in ("tsv", "csv", "bed"):
        raise ValueError(f"--consensus writes tsv, csv or bed; got {arguments.consensus}.")
    if arguments.count_in and arguments.min_samples is not None:
        raise ValueError("--count-in counts in all its regions; drop --min-samples.")
    if arguments.count_in and not arguments.consensus:
        _check_only_counting(arguments, format)
    check_number_of_controls(len(arguments.control), len(arguments.signals), arguments.pool)


def _check_only_counting(arguments: Namespace, format: str) -> None:
    of_peaks = "plot", "save_model", "model", "labels", "control", "exclude", "region", "per_row"
    if format not in TABLES or any(getattr(arguments, name) for name in of_peaks):
        raise ValueError(
            "--count-in alone calls no peaks, and writes tsv or csv. To have peaks too, give "
            "--consensus FILE for the counts."
        )


def _check_distinct(arguments: Namespace, outputs: Sequence[str]) -> None:
    read = [*arguments.signals, *arguments.control, arguments.labels, arguments.exclude]
    seen = [os.path.realpath(name) for name in (*read, arguments.model, arguments.count_in) if name]
    for name in (
        *outputs,
        arguments.plot,
        arguments.save_model,
        arguments.consensus,
        arguments.suggest,
    ):
        if name and name != "-" and (os.path.isfile(name) or not os.path.exists(name)):
            if os.path.realpath(name) in seen:
                raise ValueError(f"{name} is named twice; writing it would destroy the other use.")
            seen.append(os.path.realpath(name))


def output_names(arguments: Namespace, groups: Sequence[Group]) -> dict[str, list[Group]]:
    output = arguments.output or "-"
    if _EACH_SAMPLE not in output:
        return {output: list(groups)}
    # A name from a file must not lead to another folder.
    names = [output.replace(_EACH_SAMPLE, re.sub(r"[/\\:]|^\.", "_", g.name)) for g in groups]
    _check_distinct(arguments, names)
    return {name: [group] for name, group in zip(names, groups, strict=True)}
