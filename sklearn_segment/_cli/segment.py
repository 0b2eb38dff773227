"""The `changepoints` and `peaks` commands."""

import os
import pickle
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from .._data.atomic import written_whole
from .._estimators.supervised_segmenter import SupervisedSegmenter
from ..io._write import as_text, check_room_for_intervals, choose_format, save
from ..plotting._base import require_matplotlib
from . import figure, inputs
from .calls import Call, Caller
from .controls import Controls
from .counts import count_table
from .models import load_segmenter, make_segmenter, obeys, solver_of
from .regions import Regions
from .store import Entry, Group, Store
from .suggest import suggested_labels

_EACH_SAMPLE = "{sample}"


def segment(arguments: Namespace) -> None:
    peaks = arguments.command == "peaks"
    format = choose_format(arguments.output, arguments.format, "bed" if peaks else "csv")
    _check_options(arguments, format)
    with ExitStack() as stack:
        # Opened first, so that a bad path fails before the work; they land only if all goes well.
        plot, saved, consensus, suggested = (
            stack.enter_context(written_whole(name)) if name else None
            for name in (
                arguments.plot,
                arguments.save_model,
                arguments.consensus,
                arguments.suggest,
            )
        )
        model = load_segmenter(arguments, peaks) if arguments.model else None
        arguments.together |= getattr(model, "n_features_in_", 1) > 1
        store = Store(stack.enter_context(TemporaryFile()))
        groups = inputs.read_groups(arguments.signals, arguments, store)
        names = _output_names(arguments, groups)
        files = {name: stack.enter_context(written_whole(name)) for name in names if name != "-"}
        regions, labels = Regions(arguments, groups), inputs.read_labels(groups, arguments)
        if not peaks and not (groups := regions.drop_excluded_rows(groups)):
            raise ValueError("No row is left outside --exclude.")
        controls = Controls(arguments, groups, store) if arguments.control else None
        if model is None:
            model = _fit(arguments, peaks, groups, labels)
        elif arguments.nan_policy:  # which reading may have set
            solver_of(model).set_params(nan_policy=arguments.nan_policy)
        shown = [group for group in groups if any(map(regions.holds, group.entries))]
        drawn = shown[: figure.MOST_PANELS] if plot else []
        calls = Caller(arguments, model, regions, labels, controls).call(groups, drawn)
        calls = [call for call in calls if regions.holds(call.entry)]

        if plot:
            figure.draw(calls, labels, regions, arguments.intervals, plot)
        if saved:
            saved.write_bytes(pickle.dumps(model))
        if consensus:
            save(consensus, _consensus_text(arguments, groups, calls))
        if suggested:
            save(suggested, suggested_labels(model, shown, labels, regions, arguments.one_based))
        for name, own in names.items():
            text = as_text(
                [call.report for call in calls if call.group in own],
                format,
                name_losses=solver_of(model).loss == "auto",
                name_samples=len({group.entries[0].head.sample for group in own if group.entries})
                > 1,
            )
            if name == "-":
                sys.stdout.write(text)
                sys.stdout.flush()
            else:
                save(files[name], text)


def _check_options(arguments: Namespace, format: str) -> None:
    _check_distinct(arguments, [arguments.output or "-"])
    if arguments.plot:
        require_matplotlib().switch_backend("Agg")
        if Path(arguments.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
            raise ValueError(f"--plot must end in .png, .pdf or .svg; got {arguments.plot}.")
    if arguments.per_row and format not in ("csv", "tsv"):
        raise ValueError(f"--per-row writes csv or tsv, not {format}.")
    check_room_for_intervals(arguments.intervals, format)
    if arguments.per_row and arguments.intervals and not arguments.plot:
        raise ValueError("--per-row has no place for --intervals, which only --plot could show.")
    if arguments.supervised and not arguments.labels:
        raise ValueError("--supervised needs --labels; a saved --model needs neither.")
    if (arguments.threshold or arguments.suggest) and not (arguments.supervised or arguments.model):
        raise ValueError("--threshold and --suggest need --supervised.")
    if arguments.max_q is not None and not arguments.control:
        raise ValueError("--max-q needs --control.")
    if arguments.min_samples is not None and not arguments.consensus:
        raise ValueError("--min-samples needs --consensus.")
    if "-" in (arguments.consensus, arguments.save_model, arguments.suggest):
        raise ValueError("Only -o can be standard output; give the others the name of a file.")
    if choose_format(arguments.consensus, None, "tsv") not in ("tsv", "csv", "bed"):
        raise ValueError(f"--consensus writes tsv, csv or bed; got {arguments.consensus}.")
    if len(arguments.control) not in (0, 1, len(arguments.signals)):
        raise ValueError("Give --control once for all files, or once for each in their order.")


def _check_distinct(arguments: Namespace, outputs: Sequence[str]) -> None:
    read = [*arguments.signals, *arguments.control, arguments.labels, arguments.exclude]
    seen = [os.path.realpath(name) for name in (*read, arguments.model) if name]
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


def _output_names(arguments: Namespace, groups: Sequence[Group]) -> dict[str, set[Group]]:
    output = arguments.output or "-"
    if _EACH_SAMPLE not in output:
        return {output: set(groups)}
    # A name from a file must not lead to another folder.
    names = [output.replace(_EACH_SAMPLE, re.sub(r"[/\\:]|^\.", "_", g.name)) for g in groups]
    _check_distinct(arguments, names)
    return {name: {group} for name, group in zip(names, groups, strict=True)}


def _fit(arguments: Namespace, peaks: bool, groups: list[Group], labels: dict[Entry, Any]) -> Any:
    """Without labels there is nothing to learn, and the first batch of signals fits the model."""
    penalty = ("learn" if labels else "auto") if arguments.penalty is None else arguments.penalty
    if penalty == "learn" and not labels:
        raise ValueError("--penalty learn needs --labels.")
    model = make_segmenter(arguments, penalty, peaks, obeys(arguments, labels))
    if arguments.supervised:
        model.set_params(verbose=inputs.shows_progress(arguments))
        model = SupervisedSegmenter(model, threshold=arguments.threshold or 0.5)
        solver_of(model._fit_each(inputs.labeled_signals(groups, labels))).set_params(verbose=0)
    elif any(entry in labels for group in groups for entry in group.entries):
        model.set_params(verbose=inputs.shows_progress(arguments))
        model._fit_each(inputs.labeled_signals(groups, labels)).set_params(verbose=0)
    return model


def _consensus_text(arguments: Namespace, groups: list[Group], calls: list[Call]) -> str:
    least = min(2, len(groups)) if arguments.min_samples is None else arguments.min_samples
    if least > len(groups):
        raise ValueError(f"--min-samples is {least}, but there are {len(groups)} samples.")
    table = count_table(groups, calls, least)
    format = choose_format(arguments.consensus, None, "tsv")
    return (table.iloc[:, :5] if format == "bed" else table).to_csv(
        sep="," if format == "csv" else "\t",
        header=format != "bed",
        index=False,
        lineterminator="\n",
    )
