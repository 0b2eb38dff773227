"""The `changepoints` and `peaks` commands: read, fit, segment, test and write."""

import pickle
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import pandas as pd

from .._data.atomic import written_whole
from .._estimators.supervised_segmenter import SupervisedSegmenter
from ..genomics._advice import explain_empty_results
from ..genomics._calls import Call, Caller
from ..genomics._controls import Controls
from ..genomics._counts import consensus_of_calls, with_counts
from ..genomics._fitting import LabelTables, fit, skip_missing_probes, solver_of
from ..genomics._region_tables import region_table
from ..genomics._regions import Regions
from ..genomics._store import Group, Store
from ..io._write import TABLES, as_content, choose_format, guarded, save
from . import figure, inputs
from .models import load_segmenter, make_segmenter, obeys
from .outputs import check_options, output_names
from .suggest import suggested_labels


def segment(arguments: Namespace) -> None:
    peaks = arguments.command == "peaks"
    only_counts = arguments.count_in and not arguments.consensus
    default = "tsv" if only_counts else "bed" if peaks else "csv"
    format = choose_format(arguments.output, arguments.format, default)
    check_options(arguments, format)
    with ExitStack() as stack:
        # Opened first, so that a bad path fails before the work; they land only if all goes well.
        plot, saved, counted, suggested = (
            stack.enter_context(written_whole(name)) if (name := getattr(arguments, each)) else None
            for each in ("plot", "save_model", "consensus", "suggest")
        )
        model = load_segmenter(arguments, peaks) if arguments.model else None
        own_regions = arguments.count_in and region_table(arguments.count_in, arguments.encoding)
        store = Store(stack.enter_context(TemporaryFile()))
        reader = inputs.reader(arguments, store, together=getattr(model, "n_features_in_", 1) > 1)
        groups = reader.read(arguments.signals, arguments.pool)
        names = output_names(arguments, groups)
        files = {name: stack.enter_context(written_whole(name)) for name in names if name != "-"}
        if only_counts:
            for name, own in names.items():
                counts = with_counts(own_regions, own, arguments.count_in)
                _write(files.get(name), _counts_text(counts, format))
            return

        regions = Regions(groups, arguments.region, arguments.exclude, arguments.encoding)
        labels = inputs.read_labels(groups, arguments)
        if not peaks and not (groups := regions.drop_excluded_rows(groups)):
            raise ValueError("No row is left outside --exclude.")
        controls = None
        if arguments.control:
            controls = Controls(arguments.control, groups, reader, arguments.pool)
        if model is None:
            model = _fitted(arguments, peaks, groups, labels)
        else:
            skip_missing_probes(model, groups)

        caller = Caller(
            model,
            regions,
            labels if obeys(arguments, labels) else None,
            controls,
            arguments.max_q,
            arguments.per_row,
            arguments.intervals,
            shapes=format in TABLES,
            n_jobs=arguments.jobs,
            shows_progress=inputs.shows_progress(arguments),
        )
        shown = [group for group in groups if any(map(regions.holds, group.entries))]
        calls = caller.call(groups, drawn=shown[: figure.MOST_PANELS] if plot else [])
        if not (arguments.quiet or arguments.region):
            explain_empty_results(model, calls)

        if plot:
            figure.draw(calls, labels, caller, _name_samples(groups), plot)
        if saved:
            saved.write_bytes(pickle.dumps(model))
        if counted:
            if not arguments.count_in:
                own_regions = consensus_of_calls(calls, len(groups), arguments.min_samples)
            save(counted, _consensus_text(arguments, own_regions, groups))
        if suggested:
            save(suggested, suggested_labels(model, shown, labels, regions, arguments.one_based))
        for name, own in names.items():
            _write(files.get(name), _results(calls, own, format, model))


def _fitted(arguments: Namespace, peaks: bool, groups: list[Group], labels: LabelTables) -> Any:
    penalty = ("learn" if labels else "auto") if arguments.penalty is None else arguments.penalty
    if penalty == "learn" and not labels:
        raise ValueError("--penalty learn needs --labels.")
    model = make_segmenter(arguments, penalty, peaks, obeys(arguments, labels))
    skip_missing_probes(model, groups)
    if arguments.supervised:
        model = SupervisedSegmenter(model, threshold=arguments.threshold or 0.5)
    fit(model, groups, labels, inputs.shows_progress(arguments))
    return model


def _name_samples(groups: Sequence[Group]) -> bool:
    return len({group.entries[0].head.sample for group in groups if group.entries}) > 1


def _results(calls: list[Call], groups: list[Group], format: str, model: Any) -> str | bytes:
    wanted = set(groups)
    reports = [call.report for call in calls if call.group in wanted]
    return as_content(reports, format, solver_of(model).loss == "auto", _name_samples(groups))


def _consensus_text(arguments: Namespace, regions: pd.DataFrame, groups: list[Group]) -> str:
    format = choose_format(arguments.consensus, None, "tsv")
    if format != "bed" or arguments.count_in:
        regions = with_counts(regions, groups, arguments.count_in or "The consensus")
    return _counts_text(regions, format)


def _counts_text(table: pd.DataFrame, format: str) -> str:
    table = table.map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
    return table.rename(columns=guarded).to_csv(
        sep="," if format == "csv" else "\t",
        header=format != "bed",
        index=False,
        lineterminator="\n",
    )


def _write(path: Path | None, content: str | bytes) -> None:
    if path is not None:
        save(path, content)
    elif isinstance(content, str):
        sys.stdout.write(content)
    else:
        sys.stdout.buffer.write(content)
    sys.stdout.flush()
