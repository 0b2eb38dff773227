"""Features of signals, to predict penalties from."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._data.public import exported_from
from .._data.samples import as_signal, distinct_samples, naming, read_samples, split_signals
from ._columns import column_summary, make_finite, usable_columns
from ._feature_sets import AUTO_FEATURE, FORMAT, SIZE_FEATURE, Row, feature_set


@exported_from("sklearn_segment.penalty")
class SignalFeatures(TransformerMixin, BaseEstimator):
    """A row of named features for each signal. NaN rows of a signal are skipped.

    Parameters
    ----------
    features : {"paper", "size", "basic", "path", "auto", "relative", "local"}, default="paper"
        Which set. The first column of each but ``"local"`` is ``"n.loglog"``, ``log log n``.

        - ``"size"``: that column alone, as in the LOPART paper.
        - ``"basic"``: the logs of total weight, noise, spread and range.
        - ``"path"``: the log of the ``"schwarz"`` penalty, or for peaks of the automatic one, and
          of the penalties at which the signal first has 1, 2, 4, 8 and 16 changes or peaks.
        - ``"auto"``: the last two together; for peaks, without the five onsets.
        - ``"relative"``: the log of the automatic penalty, and the other features of ``"auto"`` as
          ratios, which have no units.
        - ``"local"``: the log of the automatic penalty alone. For peaks, it is the one set that
          does not depend on the length of a contig.
        - ``"paper"``: the 365 features of Hocking, Rigaill, Fearnhead and Bourque (2020).
    segmenter : segmenter, optional
        Whose path and automatic penalty are described. A segmenter that is given this
        transformer as its `features` fills in itself.
    drop : bool, default=True
        Whether to drop the columns that are constant or not finite in training, and to keep the
        rest finite: NaN becomes the training median, and an infinity the training extreme.
        ``"n.loglog"`` and ``"auto_penalty.log"`` are always kept, as regressors read them by name.

    Attributes
    ----------
    support_ : ndarray of bool
        Which of the set's features are kept.

    Examples
    --------
    >>> X = [np.array([0, 1, 0, 4.0]), np.array([2, 0, 2, 9, 7.0])]
    >>> SignalFeatures("basic").set_output(transform="pandas").fit_transform(X).round(2)
       n.loglog  weight.log  noise.log  roughness.log  sd.log  range.log
    0      0.33        1.39       0.00           0.90    0.49       1.39
    1      0.48        1.61       0.69           1.36    1.23       2.20
    """

    _format = 1  # of those that were stored without it
    _classifier: dict[str, np.ndarray] | None = None

    def __init__(
        self, features: str = "paper", *, segmenter: Any = None, drop: bool = True
    ) -> None:
        self.features = features
        self.segmenter = segmenter
        self.drop = drop

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the columns to keep.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : ignored
            Present for pipelines.

        Returns
        -------
        self
            The fitted transformer.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit and transform, computing the features once.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : ignored
            Present for pipelines.

        Returns
        -------
        ndarray of shape (n_signals, n_kept)
            The features.
        """
        self._format, self._classifier = FORMAT, None
        return self._fit_rows(self._rows(X))

    def _fit_rows(self, rows: list[Row]) -> np.ndarray:
        names, table = np.array(list(rows[0]), dtype=object), _table(rows)
        self.support_ = (usable_columns(table) | np.isin(names, [SIZE_FEATURE, AUTO_FEATURE])) | (
            not self.drop
        )
        self._format = FORMAT
        if hasattr(self.segmenter, "_classifier_for"):
            self._classifier = self.segmenter._classifier_for(feature_set(self.features, False))
        self._names = names[self.support_]
        self._summary = column_summary(table[:, self.support_]) if self.drop else None
        return table[:, self.support_]

    def transform(self, X: Any) -> np.ndarray:
        """Compute the features.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        ndarray of shape (n_signals, n_kept)
            The features.
        """
        check_is_fitted(self)
        table = _table(self._rows(X))[:, self.support_]
        return table if self._summary is None else make_finite(table, self._summary)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns that are kept.

        Parameters
        ----------
        input_features : ignored
            Present for pipelines.

        Returns
        -------
        ndarray of str
            The names.
        """
        check_is_fitted(self)
        return self._names.copy()

    def _rows(self, X: Any) -> list[Row]:
        chosen = feature_set(self.features, getattr(self.segmenter, "_finds_peaks", False))
        chosen = chosen._replace(format=self._format, classifier=self._classifier)
        if self._format == 1:  # it knew of no zeros beyond a contig's rows
            X = [as_signal(item)._with(_zero_until=None) for item in split_signals(X)[0]]
        distinct, which = distinct_samples(read_samples(X, None, "omit", peaks=False)[0])
        if not chosen.with_path:
            rows = []
            for sample in distinct:
                with naming(sample.title):
                    rows.append(chosen.row(sample.observed))
        elif hasattr(self.segmenter, "_feature_rows"):
            rows = self.segmenter._feature_rows(distinct, chosen)
        else:
            raise ValueError(
                f"features={self.features!r} describes a segmenter's path, so it needs one that "
                "takes a penalty, such as segmenter=OptimalPartitioning()."
            )
        return [rows[i] for i in which]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _table(rows: list[Row]) -> np.ndarray:
    return np.array([list(row.values()) for row in rows])
