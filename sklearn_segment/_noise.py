"""Estimates of noise that changes hardly move. Losses and automatic penalties both read them."""

import math
from collections.abc import Callable

import numpy as np

from ._numbers import MEDIAN_OF_CHI_SQUARE, median, small_steps

Variances = Callable[[np.ndarray], np.ndarray]

_OUTLYING = 25.0  # five standard deviations, squared
_FEW = 12
_FEWEST_HELD_VALUES, _FEWEST_HELD_LONG = 20, 50
_MOST_BLOCKS = 500
_MOST_PAIRS_TO_CORRELATE = 2_000
_FURTHEST = 1e6
_HEAVIEST = 30  # times the median weight
_DUST = 1e-8  # of a large step; differences of rounded numbers are off by far less
# So many equal rows are a stuck sensor or a clipped signal, and tell nothing of the noise.
_FLAT = 16
_MAX_PAIRS = 1_000_000  # more would cost memory and tell nothing new


def neighbours(column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows and the rows after them, evenly thinned if there are very many."""
    step = (len(column) // _MAX_PAIRS) | 1
    return column[:-1:step], column[1::step]


def squared_steps(column: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """Squared differences of neighbours, scaled to estimate the variance of a unit-weight row."""
    left, right = neighbours(column)
    if weights is None:
        return (right - left) ** 2 / 2
    left_weight, right_weight = neighbours(weights)
    return (right - left) ** 2 / (1 / left_weight + 1 / right_weight)


def robust_mean_square(squares: np.ndarray) -> float:
    """The mean of a series of squared errors, without outliers and flat stretches."""
    moving = squares > 0
    n_moving = np.count_nonzero(moving)
    if n_moving == 0:
        return 0.0
    if not (moving[1:] & moving[:-1]).any():
        # Noise moves away and back. These are clean steps, and the least of them must stand out.
        return float(squares[moving].min()) / 200
    if _FEW <= n_moving <= len(squares) - _FLAT:
        squares = _without_flats(squares, np.flatnonzero(~moving))
    rough = by_median(squares)
    kept = squares[squares <= _OUTLYING * rough] if rough > 0 else squares
    return float(kept.sum() / len(kept))


def _without_flats(squares: np.ndarray, zeros: np.ndarray) -> np.ndarray:
    first, last = zeros[: len(zeros) - _FLAT + 1], zeros[_FLAT - 1 :]
    starts = first[last - first == _FLAT - 1]
    if len(starts) == 0:
        return squares
    kept = np.ones(len(squares), dtype=bool)
    for offset in range(_FLAT):
        kept[starts + offset] = False
    return squares[kept]


def by_median(squares: np.ndarray) -> float:
    return median(squares) / MEDIAN_OF_CHI_SQUARE


def noise_variance(column: np.ndarray, weights: np.ndarray | None) -> float:
    """The variance of a unit-weight row about its segment's mean."""
    return robust_mean_square(squared_steps(column, weights))


def decorrelated(columns: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """The series turned to the axes of their noise, if that is more correlated than by chance."""
    rows = np.arange(0, columns.shape[1] - 1, columns.shape[1] // _MOST_PAIRS_TO_CORRELATE + 1)
    if len(columns) < 2 or len(rows) < _FEW:
        return columns
    scales = math.sqrt(2) if weights is None else np.sqrt(1 / weights[rows] + 1 / weights[rows + 1])
    most = 3 * np.sqrt([[noise_variance(column, weights)] for column in columns])
    steps = ((columns[:, rows + 1] - columns[:, rows]) / scales).clip(-most, most)
    units = steps / np.linalg.norm(steps, axis=1, keepdims=True).clip(1e-300)
    # The edge of Marchenko and Pastur's law. Three steps tell as much as two independent rows.
    edge = (1 + math.sqrt(1.5 * len(columns) / len(rows))) ** 2
    if not np.linalg.norm(units, 2) ** 2 > 1.1 * edge:
        return columns
    return np.linalg.svd(steps, full_matrices=False)[0].T @ (columns - columns[:, :1])


def noise_about_lines(x: np.ndarray, weights: np.ndarray | None, offsets: np.ndarray) -> float:
    """The same about a line, from how far each row lies off the line through its neighbours."""
    w, steps = np.ones(len(x)) if weights is None else weights, np.diff(offsets)
    spans = steps[:-1] + steps[1:]
    near = np.divide(steps[1:], spans, out=np.full(len(spans), 0.5), where=spans > 0)
    errors = (x[1:-1] - x[2:]) - near * (x[:-2] - x[2:])
    rounding = 16 * np.finfo(float).eps * np.abs(x).max()
    errors[np.abs(errors) <= rounding] = 0
    squares = errors**2 / (1 / w[1:-1] + near**2 / w[:-2] + (1 - near) ** 2 / w[2:])
    return max(robust_mean_square(squares), rounding**2 * w.sum())


def schwarz_penalty(scale: float, n_rows: int) -> float:
    """scale * log n. A scale of zero means a constant signal, which any positive penalty suits."""
    return scale * math.log(max(n_rows, 2)) if scale > 0 else 1.0


def penalty_of_columns(columns: np.ndarray, weights: np.ndarray | None) -> float:
    """Schwarz's along the axes of the noise or, if that is lower, the tail bound of a weighted
    chi-square (Laurent and Massart, 2000)."""
    noise = np.array([noise_variance(axis, weights) for axis in decorrelated(columns, weights)])
    log_n, most = math.log(max(columns.shape[1], 2)), noise.max()
    spread = most * math.sqrt(np.sum((noise / (most or 1)) ** 2) * 1.5 * log_n)
    return min((noise.sum() + 2 * most) * log_n, noise.sum() + 2 * spread + 3 * most * log_n)


def overdispersion(squares: np.ndarray, expected: np.ndarray) -> float:
    """How many times larger than expected squared steps are. Those between zeros tell nothing."""
    ratios = squares[expected > 0] / expected[expected > 0]
    if len(ratios) < _FEW:  # a step or two among zeros are the signal, not its noise
        ratios = np.append(ratios, np.zeros(len(squares) - len(ratios)))
    return robust_mean_square(ratios)


def count_penalty(counts: np.ndarray, weights: np.ndarray | None, variances: Variances) -> float:
    """The Schwarz penalty, scaled by how much more the counts vary than their family expects."""
    left, right = neighbours(counts)
    excess = overdispersion(squared_steps(counts, weights), variances((left + right) / 2))
    return schwarz_penalty(1.5 * excess, len(counts))


def held_values(values: np.ndarray) -> np.ndarray | None:
    """The rows of new values, if a noisy series was recorded more often than it was measured."""
    table = values.reshape(len(values), -1)
    moves = (table[1:101] != table[:-1][:100]).any(axis=1)
    if (moves[1:] & moves[:-1]).any():  # most series show it at once
        return None
    firsts = np.flatnonzero(np.append(True, (table[1:] != table[:-1]).any(axis=1)))
    lengths = np.diff(firsts)[1:]
    if len(firsts) < _FEWEST_HELD_VALUES or lengths.min() == 1:
        return None
    # Clean steps are few and long, or irregular, or go between a few levels, or are all alike.
    typical = median(lengths)
    is_many = len(firsts) >= max(_FEWEST_HELD_LONG, typical)
    is_regular = typical <= 4 or (is_many and np.mean(lengths == typical) >= 0.5)
    steps = np.abs(np.diff(table[firsts], axis=0)).sum(axis=1)
    varies = len(np.unique(table[firsts], axis=0)) > 4 and np.ptp(steps) > 1e-6 * steps.max()
    return firsts if is_regular and varies else None


def resolution(column: np.ndarray) -> float:
    """The least step between neighbours that is more than the dust of arithmetic; 0 if none."""
    steps = np.abs(np.diff(column))
    if len(steps := steps[steps > 0]) == 0:
        return 0.0
    large = 3 * len(steps) // 4
    return float(steps[steps >= _DUST * np.partition(steps, large)[large]].min())


def without_far_levels(column: np.ndarray) -> np.ndarray:
    """With each gap between values cut to a million ordinary steps, which is as plain a change.
    The sums that estimate the noise would lose all else to a fill value."""
    lower, higher, _ = small_steps(column, None)
    if len(lower) < _FEW or np.ptp(column) <= (most := _FURTHEST * median(higher - lower)):
        return column
    levels, which = np.unique(column, return_inverse=True)
    gaps, nearest = np.diff(levels), np.abs(levels).argmin()
    if gaps.max() <= most:
        return column
    closed = np.append(0, np.cumsum(np.minimum(gaps, most)))
    return (closed - closed[nearest] + levels[nearest])[which]


def spread_within_levels(column: np.ndarray) -> float:
    """The deviation, with each jump cut to a thousand ordinary steps."""
    steps = np.diff(column, prepend=column[0])
    most = 1e3 * median(np.abs(steps[steps != 0])) if steps.any() else 0
    return float(np.cumsum(steps.clip(-most, most)).std())


def typical_weight(weights: np.ndarray | None) -> float:
    return 1.0 if weights is None else median(weights)


def felt_weight(weights: np.ndarray | None) -> float:
    """The mean by weight, which is how chance gains grow where a heavy row is no more precise. A
    few that are far heavier, as the long runs of a gap are, do not decide it."""
    if weights is None:
        return 1.0
    shares = np.minimum(weights / (typical := median(weights)), _HEAVIEST)
    return typical * float((shares**2).sum() / shares.sum())


def local_residuals(
    response: np.ndarray, regressors: np.ndarray, weights: np.ndarray | None
) -> tuple[np.ndarray, float]:
    """About a regression in each of some short blocks, and the variance of a unit-weight row.

    Blocks that hold a change are few, and are left out of the variance. So are those of a stuck
    sensor, if in the others it mostly moves.
    """
    n_rows, n_terms = len(response), regressors.shape[1] + 1
    length = min(n_rows, max(4 * n_terms + 4, min(int(math.sqrt(n_rows)), 10 * n_terms + 20)))
    if length <= n_terms:
        return np.zeros(1), 0.0
    firsts = np.linspace(0, n_rows - length, min(n_rows // length, _MOST_BLOCKS)).astype(np.int64)
    rows = firsts[:, None] + np.arange(length)
    roots = np.ones(rows.shape) if weights is None else np.sqrt(weights[rows])
    design = regressors[rows] - regressors[firsts, None]
    design = np.dstack([roots, roots[..., None] * design / (np.ptp(design, 1)[:, None] + 1e-300)])
    y = (roots * (response[rows] - response[firsts, None]))[..., None]
    residuals = (y - design @ (np.linalg.pinv(design, 1e-9) @ y))[..., 0]
    n_free = length - n_terms
    variances = (residuals**2).sum(axis=1) / n_free
    live = (np.diff(response[rows]) != 0).any(axis=1)
    live |= np.mean(np.diff(response[rows[live]]) != 0) < 0.5 if live.any() else True
    usual = live & (variances <= median(variances[live]) * (1 + 6 * math.sqrt(2 / n_free)))
    return residuals[usual].ravel(), float(variances[usual].mean())


def dependence(series: np.ndarray) -> float:
    """How many times as much long sums vary as they would if the noise were independent.

    It is that of AR(1) noise, whose factor shows in how much more rows two apart differ than
    neighbours do. Changes of level hardly move that. Of several columns, the greatest.
    """
    table = series.reshape(len(series), -1)
    if len(table) < _FEW:
        return 1.0
    table = table[:_MAX_PAIRS]
    near, far = (np.abs(table[lag:] - table[:-lag]) for lag in (1, 2))
    most = 4 * np.quantile(near[:: len(near) // 2000 + 1], 0.8, axis=0)
    near, far = ((np.minimum(steps, most) ** 2).mean(axis=0) for steps in (near, far))
    factor = np.max(far / np.where(near > 0, near, np.inf)) - 1 - 1 / math.sqrt(len(table))
    factor = min(max(factor, 0), 0.98)
    return (1 + factor) / (1 - factor)
