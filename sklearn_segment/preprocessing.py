"""Transforming signals before they are segmented."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils import Tags, get_tags
from sklearn.utils.validation import has_fit_parameter

from ._data.samples import as_signal, naming, object_array, split_signals, title_of
from ._data.signal import Signal

__all__ = ["PerSignal"]


class PerSignal(TransformerMixin, BaseEstimator):
    """Apply a scikit-learn transformer to each signal on its own.

    A fresh clone is fitted to each signal as it is transformed, so nothing passes between signals
    and nothing is learned. Positions, weights and names are kept.

    Parameters
    ----------
    transformer : transformer
        It is given a signal's rows, and must return as many. It is fitted with the weights if it
        takes `sample_weight`, and else without the rows of zero weight.

    Attributes
    ----------
    n_features_in_ : int
        The number of columns in a signal.

    Examples
    --------
    >>> from sklearn.preprocessing import MinMaxScaler
    >>> list(PerSignal(MinMaxScaler()).fit_transform([np.array([1, 3]), np.array([0, 5, 10])]))
    [array([0., 1.]), array([0. , 0.5, 1. ])]
    """

    def __init__(self, transformer: Any) -> None:
        self.transformer = transformer

    def fit(self, X: Any, y: Any = None) -> Self:
        """Note the number of columns.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : ignored
            Present for pipelines.

        Returns
        -------
        self
            The transformer.
        """
        self.n_features_in_ = _columns(as_signal(split_signals(X)[0][0])).shape[1]
        return self

    def transform(self, X: Any) -> Any:
        """Transform each signal.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        ndarray or Signal
            A Signal if there is more to keep than values. For many signals, an object array.
        """
        items, many = split_signals(X)
        done: dict[int, Any] = {}
        for i, item in enumerate(items):
            if id(item) not in done:
                with naming(title_of(i, item)):
                    done[id(item)] = self._transform_one(item)
        return object_array([done[id(item)] for item in items]) if many else done[id(X)]

    def set_output(self, *, transform: str | None = None) -> Self:
        """Accept a pipeline's choice of output. Signals stay as they are, to keep their positions.

        Parameters
        ----------
        transform : ignored
            Present for pipelines.

        Returns
        -------
        self
            The transformer.
        """
        return self

    def _transform_one(self, item: Any) -> Signal | np.ndarray:
        signal = as_signal(item)
        table = _columns(signal)
        if table.shape[1] != (expected := getattr(self, "n_features_in_", table.shape[1])):
            raise ValueError(
                f"X has {table.shape[1]} features, but PerSignal is expecting {expected} features "
                "as input."
            )
        values = np.asarray(self._fit_transform(table.copy(), signal._weights))
        if values.shape[:1] != table.shape[:1]:
            raise ValueError(f"The transformer turned {len(table)} rows into shape {values.shape}.")
        if signal.values.ndim == 1 and values.shape[1:] == (1,):
            values = values[:, 0]
        plain = not isinstance(item, Signal) and signal._positions is None and signal.name is None
        return values if plain else signal._with_values(values)

    def _fit_transform(self, table: np.ndarray, weights: np.ndarray | None) -> Any:
        transformer = clone(self.transformer)
        if weights is None:
            return transformer.fit_transform(table)
        if has_fit_parameter(transformer, "sample_weight"):
            return transformer.fit(table, sample_weight=weights).transform(table)
        return transformer.fit(table[weights > 0]).transform(table)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.allow_nan = get_tags(self.transformer).input_tags.allow_nan
        return tags


def _columns(signal: Signal) -> np.ndarray:
    return signal.values.reshape(len(signal), -1)
