"""The default on real series that nobody has marked.

    python -m examples.accuracy.unmarked_series

Under $SKLEARN_SEGMENT_DATA/series are tables of `series` and `value`. A result is crowded if it has
more than a change in 20 rows; 4 never are, and over 30 always. Then an obvious step is planted in
each series, and must be found within 2 rows by a result that is not crowded.
"""

import warnings

import numpy as np
import pandas as pd

from examples.chipseq_sets import DATA
from sklearn_segment import OptimalPartitioning


def judged(model: OptimalPartitioning, number: int, values: np.ndarray) -> tuple[bool, bool]:
    """Whether its result is crowded, and whether its planted step is found."""
    n_rows = len(values)
    most = np.clip(n_rows / 20, 4, 30)
    row = np.random.default_rng(number).integers(n_rows // 5, 4 * n_rows // 5)
    height = max(3 * np.quantile(np.abs(np.diff(values)), 0.95), values.std()) * (-1) ** number
    plain, planted = model.fit_predict([values, values + height * (np.arange(n_rows) >= row)])
    return len(plain) > most, len(planted) <= most and bool((np.abs(planted - row) <= 2).any())


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".* crowd its")
    print("| series | loss | crowded | planted step found |\n|---|---|--:|--:|")
    for path in sorted((DATA / "series").glob("*.csv.xz")):
        table = pd.read_csv(path, dtype={"series": str}).groupby("series", sort=False)["value"]
        for loss in ("square", "auto"):
            model = OptimalPartitioning(loss=loss)
            results = [judged(model, i, rows.to_numpy(float)) for i, (_, rows) in enumerate(table)]
            crowded, found = np.mean(results, axis=0)
            name = f"{len(results)} of {path.name.split('.')[0]}"
            print(f"| {name} | {loss} | {crowded:.1%} | {found:.1%} |", flush=True)
