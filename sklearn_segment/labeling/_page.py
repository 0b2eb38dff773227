"""The page, for signals in memory."""

import html
import webbrowser
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
from sklearn.base import clone

from .._data.contigs import with_excerpts
from .._data.public import exported_from
from .._data.samples import label_table, object_array, split_labels
from .._estimators.labeled import LabeledSegmenter
from .._estimators.labeled_optimal_partitioning import LabeledOptimalPartitioning
from .._problems.tasks import check_signals
from ._books import MemoryBook
from ._screen import Screen
from ._session import Session

if TYPE_CHECKING:
    from ._server import Server


def serve(session: Session, port: int) -> "Server":
    try:
        if not (find_spec("bokeh") and find_spec("tornado")):
            raise ImportError('The page needs Bokeh: pip install bokeh, or the extra "label".')
        from ._server import Server

        return Server(session, port)
    except BaseException:
        session.follower.close()
        raise


@exported_from("sklearn_segment.labeling")
class LabelingPage:
    """A page on which to label signals. A notebook shows it as the value of a cell.

    It is served on loopback until :meth:`close`, so the browser must be on the same machine, or
    reach that port through a tunnel. It needs the extra ``label``.

    Parameters
    ----------
    X : one signal or many
        The signals.
    y : label table, or one for each signal, optional
        The labels so far. Their further columns are kept, and they are not changed in place.
    segmenter : labeled segmenter, optional
        The model that follows the labels; by default ``LabeledOptimalPartitioning("learn")``. For
        peaks, give ``LabeledPeakSegmenter("learn")``.
    control, exclude : optional
        For peaks, as in :func:`~sklearn_segment.genomics.call_peaks`. The control is drawn, and the
        peaks that it explains or that are excluded are neither drawn nor exported.
    port : int, default=0
        By default any that is free.

    Attributes
    ----------
    url : str
        Its address, which holds the secret.
    """

    def __init__(
        self,
        X: Any,
        y: Any = None,
        *,
        segmenter: Any = None,
        control: Any = None,
        exclude: Any = None,
        port: int = 0,
    ) -> None:
        segmenter = LabeledOptimalPartitioning("learn") if segmenter is None else clone(segmenter)
        if not isinstance(segmenter, LabeledSegmenter):
            raise TypeError(f"segmenter must be one that obeys labels; got {segmenter!r}.")
        samples, self._many = segmenter._read(X, y)
        check_signals(samples, segmenter._loss_choice())
        signals = [sample.observed.signal for sample in with_excerpts(samples)]
        tables = [
            pd.DataFrame(label_table(table, sample.observed, segmenter._finds_peaks))
            for table, sample in zip(
                split_labels(y, len(samples), self._many), samples, strict=True
            )
        ]
        blank = pd.DataFrame(columns=["start", "end", "annotation"])
        self._book = MemoryBook(signals, [table if len(table) else blank for table in tables])
        screen = None
        if control is not None or exclude is not None:
            if not segmenter._finds_peaks:
                raise ValueError("control and exclude need a segmenter that finds peaks.")
            screen = Screen.of_signals(signals, control, exclude)
        self._session = Session(
            signals, list(map(len, signals)), signals.__getitem__, self._book, segmenter, screen
        )
        self._server = serve(self._session, port)
        self.url = self._server.url

    @property
    def labels(self) -> Any:
        """The label table as it now is; for many signals, an object array of them."""
        tables = [table.copy() for table in self._book.tables]
        return object_array(tables) if self._many else tables[0]

    @property
    def model(self) -> Any:
        """The segmenter, fitted to the labels as they now are."""
        return self._session.follower.learned()

    def open(self) -> Self:
        """Show the page in a tab of the browser.

        Returns
        -------
        self
            The page.
        """
        webbrowser.open(self.url)
        return self

    def close(self) -> None:
        """Stop serving. The labels and the model can still be read."""
        self._server.close()
        self._session.follower.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 640px; border: 1px solid #ccc"
        return f'<iframe src="{html.escape(self.url)}" title="Labels" style="{style}"></iframe>'
