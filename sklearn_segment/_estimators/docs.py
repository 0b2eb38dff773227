"""Descriptions of the parameters that several segmenters have."""

import re
from textwrap import dedent, indent
from typing import TypeVar

T = TypeVar("T", bound=type)

_SHARED = {
    "penalty": """
        penalty : float, {"auto", "schwarz", "bic", "learn"} or regressor, default="auto"
            The cost of each change, or of each peak. ``"auto"`` needs no labels and does not
            depend on the units of the data. ``"schwarz"`` is the same for changes in noise that is
            known to be independent. ``"bic"`` is ``log n``. ``"learn"`` is learned from the labels
            by :class:`~sklearn_segment.penalty.ErrorCurveRegressor`. Any regressor or pipeline
            that predicts log penalties from features and error curves may take its place.
        features : str or transformer, default="auto"
            What a learned penalty is predicted from. The named sets are those of
            :class:`~sklearn_segment.penalty.SignalFeatures`.
        """,
    "change_loss": """
        loss : str, default="square"
            Of a level: ``"square"``, ``"biweight"``, ``"poisson"``, ``"negative_binomial"``,
            ``"binomial"`` or ``"exponential"``. Of a spread: ``"mean_variance"``, ``"variance"`` or
            ``"covariance"``. Of a relation: ``"linear"`` or ``"regression"``. Of anything:
            ``"rbf"``. ``"auto"`` chooses among the square, biweight, linear and ``"mean_variance"``
            losses, for each signal.
        min_segment_length : int, default=1
            The fewest rows in a segment, not counting omitted ones.
        outlier_threshold : float or "auto", default="auto"
            For ``loss="biweight"``, how far from the mean a row stops pulling it. By default
            three standard deviations of the noise.
        """,
    "peak_loss": """
        loss : str, default="poisson"
            Or ``"square"``, ``"negative_binomial"``, ``"binomial"`` or ``"exponential"``.
            Counts need not be whole numbers.
        broad : bool, default=False
            What ``penalty="auto"`` aims at: sharp peaks, as of transcription factors, H3K4me3 and
            ATAC-seq, or broad domains, as of H3K36me3.
        min_fold : float, "auto" or None, default="auto"
            Whether to report calls: the summits of the model that are this many times as high as
            the background and as the valley towards any higher summit, each with its slopes.
            ``"auto"`` makes calls under ``penalty="auto"``, with a fold of 2 (1.5 if `broad`) for
            counts along a genome, and under ``"learn"``, which chooses it. A number makes calls
            under any penalty. None always gives the model's own peaks, as in the papers.
        edge_peaks : bool, default=False
            Whether a signal may start or end inside a peak.
        """,
    "common": """
        dispersion : float or "auto", default="auto"
            For ``loss="negative_binomial"``, the ``d`` in the variance ``m + d m^2``. By default
            it is estimated for each signal from neighbouring rows.
        loss_options : dict, optional
            Any options of the loss, by name.
        $running
        """,
    "running": """
        nan_policy : {"raise", "omit"}, default="raise"
            Whether NaN is an error, or its row is skipped with all positions kept.
        n_jobs : int, optional
            How many signals to solve at once, on threads or on joblib's current backend.
        verbose : int, default=0
            If not 0, show progress bars.
        """,
    "learned": """
        penalty_estimator_ : regressor
            The fitted regressor, if the penalty is learned.
        features_ : transformer
            The fitted features, if the penalty is learned.
        """,
    "fitted": """
        n_features_in_ : int
            The number of columns in a signal.
        feature_names_in_ : ndarray of str
            Their names, if the signals were frames that all have the same.
        """,
}


def with_shared_docs(cls: T) -> T:
    """Replace each line like ``$penalty`` of a class's docstring by the shared text."""
    cls.__doc__ = _expanded(cls.__doc__ or "")
    return cls


def _expanded(text: str) -> str:
    return re.sub(
        r"^( *)\$(\w+)$",
        lambda match: indent(_expanded(dedent(_SHARED[match[2]]).strip()), match[1]),
        text,
        flags=re.MULTILINE,
    )
