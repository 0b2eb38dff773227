"""The `changepoints` and `peaks` commands."""

import os
import pickle
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import Segmentation, Signal
from .._data.atomic import written_whole
from ..io import write_bed
from ..io._write import FORMATS, format_of
from ..plotting._base import require_matplotlib
from . import inputs

_BATCH_ROWS = 1_000_000  # short signals are solved together, so that threads have work
_MOST_PANELS = 6
_NOT_WRITTEN = {".xlsx", ".xls", ".bw", ".bigwig", ".bb", ".bigbed", ".parquet", ".json", ".zip"}


def segment(arguments: Namespace) -> None:
    _check_outputs(arguments)
    peaks = arguments.command == "peaks"
    with ExitStack() as stack:
        # Opened first, so that a bad path fails before the work; they land only if all goes well.
        plot, saved = (
            stack.enter_context(written_whole(name)) if name else None
            for name in (arguments.plot, arguments.save_model)
        )
        path = stack.enter_context(inputs.rereadable(arguments.signals))
        X, y = inputs.labeled_signals(path, arguments) if arguments.labels else ([], [])
        model = _load(arguments, peaks) if arguments.model else _fit(arguments, peaks, X, y)
        labels = {signal.name: table for signal, table in zip(X, y, strict=True)}
        del X

        def results() -> Iterator[Segmentation]:
            shown: list[Segmentation] = []
            for result in _solve(model, inputs.signals_of(path, arguments), arguments):
                if plot and len(shown) < _MOST_PANELS:
                    shown.append(result)
                yield result
            if plot:
                _draw(shown, labels, plot)
            if saved:
                saved.write_bytes(pickle.dumps(model))

        format = arguments.format or format_of(arguments.output) or ("bed" if peaks else "csv")
        output = sys.stdout if arguments.output in (None, "-") else arguments.output
        write_bed(output, results(), format=format)


def _check_outputs(arguments: Namespace) -> None:
    seen = [
        os.path.realpath(n) for n in (arguments.signals, arguments.labels, arguments.model) if n
    ]
    for name in filter(None, (arguments.output, arguments.plot, arguments.save_model)):
        if name != "-" and os.path.realpath(name) in seen:
            raise ValueError(f"{name} is named twice; writing to it would destroy the other use.")
        seen.append(os.path.realpath(name))
    if (suffix := Path(arguments.output or "").suffix).lower() in _NOT_WRITTEN:
        raise ValueError(f"{suffix} files cannot be written; use one of {', '.join(FORMATS)}.")
    if arguments.plot:
        require_matplotlib().switch_backend("Agg")
        if Path(arguments.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
            raise ValueError(f"--plot must end in .png, .pdf or .svg; got {arguments.plot}.")


def _fit(arguments: Namespace, peaks: bool, X: list[Signal], y: list[Any]) -> Any:
    """Without labels there is nothing to learn, and the first batch of signals fits the model."""
    penalty = ("learn" if X else "auto") if arguments.penalty is None else arguments.penalty
    if penalty == "learn" and not X:
        raise ValueError("--penalty learn needs --labels.")
    model = inputs.make_segmenter(
        arguments, penalty, peaks, bool(X) and not arguments.no_constraints
    )
    if X:
        model.set_params(verbose=inputs.shows_progress(arguments)).fit(X, y).set_params(verbose=0)
    return model


def _load(arguments: Namespace, peaks: bool) -> Any:
    options = inputs.model_options(arguments)
    fixed = [name for name in ("penalty", "labels") if getattr(arguments, name) is not None]
    if clashing := [*fixed, *(options.keys() - {"nan_policy"})]:
        raise ValueError(f"--model brings its own settings; drop {inputs.as_flags(clashing)}.")
    content = Path(arguments.model).read_bytes()
    try:
        model = pickle.loads(content)
        finds_peaks = model._finds_peaks
    except Exception as error:
        raise ValueError(f"{arguments.model} is not a saved segmenter ({error}).") from None
    if finds_peaks != peaks:
        raise ValueError(f"{arguments.model} is not a model for {arguments.command}.")
    return model.set_params(n_jobs=arguments.jobs, verbose=0, **options)


def _solve(model: Any, signals: Iterable[Signal], arguments: Namespace) -> Iterator[Segmentation]:
    hidden = not inputs.shows_progress(arguments)
    with tqdm(desc="segmenting", unit=" rows", unit_scale=True, disable=hidden) as bar:
        for batch in _batches(signals, _BATCH_ROWS):
            if not hasattr(model, "n_features_in_"):
                model.fit(batch)
            yield from model.segment(batch)
            bar.update(sum(map(len, batch)))


def _batches(signals: Iterable[Signal], n_rows: int) -> Iterator[list[Signal]]:
    batch, size = [], 0
    for signal in signals:
        batch.append(signal)
        if (size := size + len(signal)) >= n_rows:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _draw(results: list[Segmentation], labels: dict[str | None, Any], path: Path) -> None:
    pyplot = require_matplotlib()
    size = 10, 2.6 * len(results)
    figure, axes = pyplot.subplots(len(results), figsize=size, squeeze=False, layout="constrained")
    for result, ax in zip(results, axes[:, 0], strict=True):
        result.plot(labels.get(result.signal.name), ax=ax)
    figure.savefig(path, dpi=130)
    pyplot.close(figure)
