"""Slow, obvious solutions, written from the definitions and sharing no code with the package."""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from scipy.special import xlogy

DISPERSION = 0.4
THRESHOLD = 1.25
OPTIONS = {"dispersion": DISPERSION, "outlier_threshold": THRESHOLD}
BANDWIDTH = 1.5


def options(loss):
    return OPTIONS | ({"loss_options": {"bandwidth": BANDWIDTH}} if loss == "rbf" else {})


def row_losses(loss, x, mean):
    if loss == "square":
        return ((x - mean) ** 2).reshape(len(x), -1).sum(axis=1)
    if loss == "poisson":
        return mean - xlogy(x, mean)
    if loss == "negative_binomial":
        return (x + 1 / DISPERSION) * np.log1p(DISPERSION * mean) - xlogy(x, mean)
    if loss == "binomial":
        return -xlogy(x, mean) - xlogy(1 - x, np.maximum(1 - mean, 0))
    if loss == "exponential":
        return np.log(mean) + x / mean
    assert loss == "biweight", f"define the loss {loss} here"
    return np.minimum((x - mean) ** 2, THRESHOLD**2)


def segment_cost(loss, x, w=None, positions=None):
    """A function of (start, end) that fits one segment from scratch."""
    x = np.asarray(x, dtype=float)
    w = np.ones(len(x)) if w is None else np.asarray(w, dtype=float)
    positions = np.arange(len(x)) if positions is None else positions

    @cache
    def cost(start, end):
        xs, ws = x[start:end], w[start:end]
        mean = np.average(xs, axis=0, weights=ws)
        if loss == "mean_variance":
            steps = np.abs(np.diff(x))
            floor = steps[steps > 1e-9].min() ** 2 / 12 if steps.any() else 1
            variance = max(np.average((xs - mean) ** 2, weights=ws), floor)
            return ws @ (np.log(variance) + (xs - mean) ** 2 / variance)
        if loss == "variance":
            return ws.sum() * (np.log(np.average(xs**2, weights=ws)) + 1)
        if loss == "covariance":
            steps = np.abs(np.diff(x.reshape(len(x), -1), axis=0))
            floors = [s[s > 1e-9].min() ** 2 / 12 if s.any() else 1 / 12 for s in steps.T]
            off = (xs - mean).reshape(len(xs), -1)
            covariance = off.T @ (off * ws[:, None]) / ws.sum() + np.diag(floors)
            return ws.sum() * (np.linalg.slogdet(covariance)[1] + len(floors))
        if loss == "rbf":
            gaps = (xs[:, None] - xs).reshape(len(xs), len(xs), -1)
            return (
                ws.sum() - ws @ np.exp(-(gaps**2).sum(axis=2) / (2 * BANDWIDTH**2)) @ ws / ws.sum()
            )
        if loss == "regression":
            design = np.column_stack([np.ones(len(xs)), xs[:, 1:]]) * np.sqrt(ws)[:, None]
            response = xs[:, 0] * np.sqrt(ws)
            return np.sum(
                (response - design @ np.linalg.lstsq(design, response, rcond=1e-9)[0]) ** 2
            )
        if loss == "linear":
            design = np.column_stack([np.ones(len(xs)), positions[start:end] - positions[start]])
            fit = np.linalg.lstsq(design * np.sqrt(ws)[:, None], xs * np.sqrt(ws), rcond=None)[0]
            return ws @ (xs - design @ fit) ** 2
        if loss == "biweight":
            # The best mean is that of the rows within the threshold: a run of the sorted values.
            order = np.argsort(xs)
            runs = (order[a:b] for a, b in combinations(range(len(xs) + 1), 2))
            return min(ws @ row_losses(loss, xs, ws[r] @ xs[r] / ws[r].sum()) for r in runs)
        return ws @ row_losses(loss, xs, mean)

    return cost


def total_loss(cost, changes, n):
    return sum(cost(a, b) for a, b in pairwise([0, *map(int, changes), n]))


def segmentations(n, min_length=1):
    for k in range(n):
        for changes in combinations(range(1, n), k):
            if np.diff([0, *changes, n]).min() >= min_length:
                yield changes


def obeys(changes, labels):
    """Labels are (start, end, fewest, most)."""
    return all(lo <= sum(a < c < b for c in changes) <= hi for a, b, lo, hi in labels)


def unpruned_costs(cost, n, penalty, min_length=1):
    """The optimal penalized cost of every prefix, by the plain recursion."""
    best = [-penalty]
    for end in range(1, n + 1):
        options = (best[s] + penalty + cost(s, end) for s in range(end - min_length + 1))
        best.append(min(options, default=np.inf))
    return np.array(best[1:])


def cost_table(loss, x, w):
    """[start, end] is the cost of those rows. Quick enough for some hundreds."""
    n = len(x)
    if loss != "biweight":
        cost, table = segment_cost(loss, x, w), np.full((n + 1, n + 1), np.inf)
        for start, end in combinations(range(n + 1), 2):
            table[start, end] = cost(start, end)
        return table
    # Between two of these means the same rows are capped, and the best mean is that of the rest.
    edges, table = np.unique([x - THRESHOLD, x + THRESHOLD]), np.inf
    for middle in (edges[1:] + edges[:-1]) / 2:
        near, gap = np.abs(x - middle) < THRESHOLD, x - middle
        terms = w * near, w * near * gap, w * np.where(near, gap**2, THRESHOLD**2)
        weight, total, squares = (
            s - s[:, None] for s in np.cumsum(np.pad(terms, [(0, 0), (1, 0)]), 1)
        )
        table = np.minimum(table, squares - total**2 / np.where(weight > 1e-9, weight, np.inf))
    return table


def labeled_optimum(table, penalty, labels, min_length):
    """The plain recursion over the last change, and how many its label holds so far."""
    n = len(table) - 1
    label_at = [
        next((each for each in labels if each[0] < t < each[1]), None) for t in range(n + 1)
    ]
    best = [{0: -penalty}] + [{} for _ in range(n)]
    for start, end in combinations(range(n + 1), 2):
        left, entered = label_at[start], label_at[end]
        if end - start < min_length or any(
            lo and start <= a and b <= end for a, b, lo, _ in labels
        ):
            continue
        for count, before in best[start].items():
            if left in (None, entered) or count >= left[2]:
                count = 0 if entered is None else min(count + 1, 4) if left == entered else 1
                if entered is None or count <= entered[3]:
                    cost = before + penalty + table[start, end]
                    best[end][count] = min(best[end].get(count, np.inf), cost)
    return min(best[n].values(), default=np.inf)


def means_of_runs(x, w):
    totals, weights = np.append(0, np.cumsum(w * x)), np.append(0, np.cumsum(w))
    a, b = np.triu_indices(len(x) + 1, 1)
    return np.unique(np.maximum((totals[b] - totals[a]) / (weights[b] - weights[a]), 0))


def peak_optimum(loss, x, w, penalty, labels=()):
    """The up-down recursion over every mean that a run of rows can have. Labels do not overlap."""
    means = means_of_runs(x, w)
    costs = {(False, ()): np.zeros(len(means))}  # by whether in a peak, and the labels that are met
    for t in range(len(x) + 1):
        moved = {}
        for ((was, met), cost), now in product(
            costs.items(), (False, True)[: 1 + (0 < t < len(x))]
        ):
            if now and not was:
                cost = np.minimum.accumulate(cost) + penalty
            elif was and not now:
                cost = np.minimum.accumulate(cost[::-1])[::-1]
            counted = {"peakStart": now > was, "peakEnd": now < was, "peaks": now, "noPeaks": now}
            seen = [e for e in labels if counted[e[2]] and e[0] <= t - (e[2] == "peakEnd") < e[1]]
            if (t == len(x) and was) or any(
                e[2] == "noPeaks" or (e in met and e[2] != "peaks") for e in seen
            ):
                continue
            met = tuple(sorted({*met, *seen}))
            if all(e in met or e[2] == "noPeaks" or e[1] > t for e in labels):
                moved[now, met] = np.minimum(moved.get((now, met), np.inf), cost)
        added = w[t] * row_losses(loss, np.full(len(means), x[t]), means) if t < len(x) else 0
        costs = {state: cost + added for state, cost in moved.items()}
    return min((cost.min() for cost in costs.values()), default=np.inf)


def rising_losses(loss, x, w, n_segments):
    """The least loss of 1 to n_segments segments whose means never fall."""
    means = means_of_runs(x, w)
    costs = np.vstack([np.zeros(len(means)), np.full((n_segments - 1, len(means)), np.inf)])
    for t in range(len(x)):
        if t:
            costs[1:] = np.minimum(costs[1:], np.minimum.accumulate(costs[:-1], axis=1))
        costs += w[t] * row_losses(loss, np.full(len(means), x[t]), means)
    return costs.min(axis=1)


def constrained_loss(cost, x, w, changes, directions):
    """The least loss when each change must go its way: try every set of active constraints."""
    best = np.inf
    for free in product([False, True], repeat=len(changes)):
        kept = [c for c, is_free in zip(changes, free, strict=True) if is_free]
        ways = [d for d, is_free in zip(directions, free, strict=True) if is_free]
        means = [w[a:b] @ x[a:b] / w[a:b].sum() for a, b in pairwise([0, *kept, len(x)])]
        if (np.diff(means) * ways >= 0).all():
            best = min(best, total_loss(cost, kept, len(x)))
    return best


def peak_models(loss, x, w, edge_peaks=False):
    """(peaks, loss) for every way to put each row in or out of a peak."""
    cost, n = segment_cost(loss, x, w), len(x)
    for inside in product([0, 1], repeat=n):
        if edge_peaks or not (inside[0] or inside[-1]):
            steps = np.diff(inside)
            changes = (np.flatnonzero(steps) + 1).tolist()
            peaks = np.flatnonzero(np.diff([0, *inside, 0])).reshape(-1, 2).tolist()
            yield peaks, constrained_loss(cost, x, w, changes, steps[steps != 0].tolist())


def peak_label_is_correct(peaks, start, end, annotation):
    if annotation == "peakStart":
        return sum(start <= s < end for s, _ in peaks) == 1
    if annotation == "peakEnd":
        return sum(start < e <= end for _, e in peaks) == 1
    return any(s < end and start < e for s, e in peaks) == (annotation == "peaks")


def random_values(rng, n, nonnegative=False):
    """Rich in ties, zeros and runs."""
    kind = rng.integers(4)
    if kind == 0:
        return rng.integers(0, 2, n).astype(float)
    if kind == 1:
        return (rng.poisson(4, n) * (rng.random(n) < 0.6)).astype(float)
    levels = np.cumsum(rng.normal(0, 3, n) * (rng.random(n) < rng.choice([0.05, 0.3])))
    values = levels + rng.normal(size=n)
    values = np.round(values) if kind == 2 else values
    return np.abs(values) if nonnegative else values


def values_for(rng, n, loss):
    """Random values of the kind that a loss takes."""
    if loss in ("covariance", "regression") or (loss == "rbf" and rng.random() < 0.5):
        return np.column_stack([random_values(rng, n).round(2) for _ in range(2)])
    values = random_values(
        rng, n, loss in ("poisson", "negative_binomial", "binomial", "exponential")
    )
    if loss == "binomial":
        return np.minimum(values / 4, 1) if values.max() > 1 else values
    return np.where(values == 0, 0.1, values) if loss in ("exponential", "variance") else values


def shortest(loss):
    return {"mean_variance": 2, "covariance": 3}.get(loss, 1)


def line_loss(x, w, positions, knots):
    hinges = [np.maximum(positions - positions[k], 0) for k in knots]
    design = np.column_stack([np.ones(len(x)), positions, *hinges]) * np.sqrt(w)[:, None]
    return np.sum(
        (x * np.sqrt(w) - design @ np.linalg.lstsq(design, x * np.sqrt(w), rcond=None)[0]) ** 2
    )


def random_weights(rng, n):
    return [None, rng.integers(1, 5, n).astype(float), np.exp(rng.normal(0, 2, n))][rng.integers(3)]


def random_labels(rng, n, longest=6):
    """Sorted labels that often touch, as (start, end, fewest, most)."""
    counts = [(0, 0), (1, 1), (1, np.inf), (0, 1), (2, 2), (1, 3), (2, np.inf)]
    labels, start = [], int(rng.integers(3))
    while (end := start + int(rng.integers(2, longest + 1))) <= n:
        fewest, most = counts[rng.integers(len(counts))]
        if fewest < end - start:
            labels.append((start, end, fewest, most))
        start = end - 1 + int(rng.choice([0, 0, 1, longest // 2]))
    return labels


def label_table(labels):
    columns = ("start", "end", "min_changes", "max_changes")
    return {name: [label[i] for label in labels] for i, name in enumerate(columns)}
