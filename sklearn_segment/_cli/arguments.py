"""The command's arguments."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from .. import __version__
from .._formats import FORMATS

SIGNALS_HELP = (
    "tables (CSV, TSV, Parquet, Excel), tracks (bedGraph, bigWig, wig, depth) or reads (BAM, BED "
    "of fragments), compressed or not; - for standard input"
)
LABELS_HELP = "a table, a BED file or lines like chr1:1,001-1,500 noPeaks, matched by name"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviations would make every new flag a possible break.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _penalty(text: str) -> float | str:
    if text in ("auto", "schwarz", "bic", "learn"):
        return text
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text!r} is not auto, schwarz, bic, learn or a number from 0 up"
    )


def _option(text: str) -> tuple[str, float | str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not like dispersion=0.1")
    if value.lower() in ("true", "false"):
        return name, value.lower() == "true"
    try:
        return name, float(value)
    except ValueError:
        return name, value


def _fold(text: str) -> float | str:
    try:
        return text.lower() if text.lower() in ("auto", "none") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, none or a number") from None


def _count(text: str) -> int:
    if text.isdecimal() and int(text) >= 1:
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")


def _whole(text: str) -> int:
    if text.isdecimal():
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 up")


def _probability(text: str) -> float:
    try:
        if 0 < float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0 and up to 1")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="sklearn-segment",
        description="Exact changepoint and peak detection, with penalties learned from labels.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in [
        ("changepoints", "Find changes and write the segments, by default as CSV."),
        ("peaks", "Find peaks and write them, by default as BED."),
        ("label", "Open a page on which to make labels, with the model following."),
        ("evaluate", "Print the cross-validated label errors of some penalties."),
    ]:
        command = commands.add_parser(name, help=summary, description=summary)
        {"evaluate": _add_evaluation, "label": _add_page}.get(name, _add_segmentation)(command)
        _add_model(command, changes=name != "peaks", peaks=name != "changepoints")
        if name in ("changepoints", "peaks"):
            _add_genome(command, peaks=name == "peaks")
        _add_reading(command)
        command.add_argument(
            "--jobs", type=int, default=-1, metavar="N", help="threads (default: all cores)"
        )
        command.add_argument(
            "--quiet", action="store_true", help="no progress, and no word on how files were read"
        )
    return parser


def _add_segmentation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("signals", nargs="+", help=SIGNALS_HELP)
    add("--labels", metavar="FILE", help=f"{LABELS_HELP}; the results obey them")
    add("--no-constraints", action="store_true", help="only learn the penalty from the labels")
    add(
        "--penalty",
        type=_penalty,
        help="a number, auto, schwarz, bic or learn (default: learn with labels, else auto)",
    )
    add(
        "--supervised",
        action="store_true",
        help="also learn from the labels which results are real, and give each a probability",
    )
    add("--threshold", type=_probability, metavar="P", help="the least that is kept (default: 0.5)")
    add("--suggest", metavar="FILE", help="write the 20 regions most worth labeling next, as CSV")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="where to write (default: standard output); with {sample} in it, a file for each",
    )
    add("--per-row", action="store_true", help="write each row with the number of its segment")
    add("--format", choices=FORMATS, help="of the output (default: by the file's suffix)")
    add("--plot", metavar="FILE", help="draw the first six samples or signals, as PNG, PDF or SVG")
    add("--save-model", metavar="FILE", help="save the fitted model")
    add(
        "--model",
        metavar="FILE",
        help="apply a saved model. It is a pickle, which can run any code: load only files that "
        "you made or whose maker you trust",
    )


def _add_genome(command: argparse.ArgumentParser, peaks: bool) -> None:
    add = command.add_argument_group("genomes").add_argument
    add("--region", metavar="CHR:START-END", help="report and draw only this, as in a browser")
    left_out = "peaks that overlap" if peaks else "rows in"
    add("--exclude", metavar="BED", help=f"leave out the {left_out} these regions")
    if not peaks:
        command.set_defaults(control=[], max_q=None, consensus=None, min_samples=None)
        command.set_defaults(pool=False, count_in=None)
        add = command.add_argument
        add("--n-segments", type=_count, metavar="N", help="in each signal, in place of a penalty")
        add(
            "--continuous",
            action="store_true",
            help="fit lines that meet; labels only teach the penalty",
        )
        add(
            "--min-distance",
            type=float,
            metavar="D",
            help="between their knots, in positions or, for times, seconds",
        )
        add(
            "--intervals",
            type=_probability,
            metavar="LEVEL",
            help="where each change may lie, at a confidence such as 0.95",
        )
        return
    command.set_defaults(intervals=None)
    _add_control(add)
    add("--pool", action="store_true", help="add the files up to one sample, and the controls too")
    add("--consensus", metavar="FILE", help="write the shared peaks, with each sample's counts")
    add("--min-samples", type=_count, metavar="N", help="that must share a peak (default: 2)")
    add(
        "--count-in",
        metavar="BED",
        help="count each sample's fragments in these regions: into --consensus, or else in place "
        "of the peaks",
    )


def _add_control(add: Callable[..., Any]) -> None:
    add(
        "--control",
        metavar="FILE",
        action="append",
        default=[],
        help="test the peaks against it; give one for all files, or one for each",
    )
    add("--max-q", type=_probability, metavar="Q", help="of a peak (default: 0.05 with a control)")


def _add_page(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("signals", nargs="+", help=SIGNALS_HELP)
    add("--labels", metavar="FILE", required=True, help="where each edit is saved; it may be new")
    add("--peaks", action="store_true", help="label peaks, and not changes")
    _add_control(add)
    add("--exclude", metavar="BED", help="leave out the peaks that overlap these regions")
    add("--port", type=int, default=0, metavar="N", help="on loopback (default: any that is free)")
    add("--no-browser", action="store_true", help="only print the address")


def _add_evaluation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("signals", nargs="*", help=SIGNALS_HELP)
    add("--labels", metavar="FILE", help=LABELS_HELP)
    add(
        "--dataset",
        choices=["simulated", "simulated-artefacts", "simulated-peaks", "lopart"],
        help="in place of files; lopart is downloaded unless it is under $SKLEARN_SEGMENT_DATA",
    )
    add(
        "--penalty",
        type=_penalty,
        action="append",
        help="a number, auto, schwarz, bic or learn; may be repeated "
        "(default: bic, auto, learn and --supervised)",
    )
    add("--supervised", action="store_true", help="a classifier too, beside those of --penalty")
    add(
        "--hold-out",
        choices=["signals", "labels"],
        default="signals",
        help="with labels, the model obeys the training labels (default: signals)",
    )
    add("--folds", type=int, default=5, metavar="N", help="shuffled folds (default: 5)")
    add("--fold-column", metavar="NAME", help="take the folds from this column of the labels")
    add("--seed", type=int, default=0, metavar="N", help="of the shuffle (default: 0)")


def _add_model(command: argparse.ArgumentParser, changes: bool, peaks: bool) -> None:
    add = command.add_argument_group("model").add_argument
    losses = "square, poisson, negative_binomial, binomial, exponential" + changes * (
        ", mean_variance, variance, covariance, linear, regression, biweight, rbf, auto"
    )
    add("--loss", metavar="NAME", help=f"{losses} (default: poisson for peaks, else square)")
    add(
        "--loss-options",
        type=_option,
        action="append",
        metavar="NAME=VALUE",
        help="of the loss; may be repeated",
    )
    add("--dispersion", type=float, metavar="D", help="of the negative binomial loss")
    if changes:
        add("--outlier-threshold", type=float, metavar="K", help="of the biweight loss")
        add("--min-segment-length", type=int, metavar="N", help="in rows (default: 1)")
    if peaks:
        add("--broad", action="store_const", const=True, help="aim at broad domains")
        add(
            "--min-fold",
            type=_fold,
            metavar="F",
            help="how many times its base a summit must be; none gives the model's own peaks "
            "(default: auto)",
        )
        add("--max-peaks", type=int, metavar="N", help="the most peaks in one signal")
        add("--rule", choices=["remove", "join", "ignore"], help="for peaks level with a neighbour")
        add("--edge-peaks", action="store_const", const=True, help="a peak may touch either end")
    add("--nan-policy", choices=["raise", "omit"], help="omit skips missing values")


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading files").add_argument
    add("--one-based", action="store_true", help="labels count from 1 and include their end")
    add("--name-column", metavar="NAME", help="names each row's signal")
    add("--position-column", metavar="NAME", help="holds positions or times")
    add("--value-column", metavar="NAME", action="append", help="holds values; may be repeated")
    add("--together", action="store_true", help="the value columns are those of one signal")
    add("--weight-column", metavar="NAME", help="holds the weight of each row")
    add("--label-name-column", metavar="NAME", help="names each label's signal")
    add("--header", action="store_true", help="the signals' first row is a header, numbers or not")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y")
    add("--missing", metavar="MARK", action="append", help="also means missing; may be repeated")
    add("--gaps", choices=["zero", "missing"], help="what lies between intervals")
    add("--bins-from", type=int, choices=[0, 1], help="what the bins of a table count from")
    add("--keep-outliers", action="store_true", help="let one bin of log ratios be a segment")
    add("--fragment-length", type=_count, metavar="N", help="of single reads (default: estimated)")
    add(
        "--min-mapq", type=_whole, default=0, metavar="Q", help="leave out reads mapped less surely"
    )
    add("--keep-duplicates", action="store_true", help="of reads, whether marked or not")
    add("--atac", action="store_true", help="pile up the cut sites at the ends of the fragments")
