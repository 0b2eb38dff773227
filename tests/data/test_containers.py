"""polars and xarray give what pandas gives, and scikit-learn's settings work."""

import threading

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning, Signal
from sklearn_segment._estimators.parallel import map_signals
from sklearn_segment._problems.limits import cgroup_limits
from sklearn_segment.datasets import make_changepoints
from sklearn_segment.metrics import label_accuracy_score
from sklearn_segment.preprocessing import PerSignal

VALUES = np.repeat([0.0, 5.0], 6)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_a_frame_with_a_column_of_times(zone):
    pl = pytest.importorskip("polars")
    days = pd.date_range("2026-03-25", periods=12, tz=zone)
    columns = {"day": days.to_pydatetime().tolist(), "flow": VALUES}
    for frame in (pd.DataFrame(columns), pl.DataFrame(columns)):
        model = OptimalPartitioning().fit(frame)
        assert list(model.predict(frame)) == [days[6]]
        assert model.feature_names_in_.tolist() == ["flow"]


def test_polars_series_and_label_tables():
    pl = pytest.importorskip("polars")
    X = [pl.Series("a", VALUES), pl.Series("b", [None, *VALUES])]
    y = [pl.DataFrame({"start": [0, 4, 8], "end": [4, 8, 12], "changes": [0, 0, 1]}), None]
    results = LabeledOptimalPartitioning(1, nan_policy="omit").fit(X, y).segment(X)
    assert [(r.signal.name, len(r.indices)) for r in results] == [("a", 3), ("b", 1)]
    assert label_accuracy_score(y[0], results[0]) == 1
    with pytest.raises(TypeError, match="collect"):
        Signal(pl.DataFrame({"a": VALUES}).lazy())


def test_xarray():
    xr = pytest.importorskip("xarray")
    days = pd.date_range("2026-01-01", periods=12)
    one = xr.DataArray(VALUES, {"time": days}, name="flow")
    across = xr.DataArray([VALUES, -VALUES], {"site": ["a", "b"], "time": days})
    for X in (one, across, one.to_dataset()):
        assert list(OptimalPartitioning().fit_predict(X)) == [days[6]]
    results = OptimalPartitioning().fit(one).segment([one, xr.DataArray(VALUES)])
    assert [(r.signal.name, r.indices.tolist()) for r in results] == [("flow", [6]), (None, [6])]
    with pytest.raises(ValueError, match="one dimension"):
        Signal(xr.DataArray(np.zeros((2, 2, 2))))


def test_a_column_of_years_is_named():
    frame = pd.DataFrame({"year": range(2000, 2012), "value": VALUES})
    with pytest.warns(UserWarning, match="'year' rises in even steps"):
        Signal(frame)
    assert OptimalPartitioning().fit_predict(frame.set_index("year")).tolist() == [2006]


@pytest.mark.parametrize("scaler", [StandardScaler(), PerSignal(StandardScaler())])
def test_set_output(scaler):
    frame = pd.DataFrame({"a": VALUES, "b": -VALUES}, pd.date_range("2026", periods=12))
    pipeline = make_pipeline(scaler, OptimalPartitioning()).set_output(transform="pandas")
    fitted = pipeline.fit_transform(frame)
    assert_array_equal(fitted, np.sign(frame - frame.mean()))
    assert list(pipeline.predict(frame)) == [frame.index[6]]
    if isinstance(scaler, StandardScaler):
        assert (list(fitted), list(fitted.index)) == (["a", "b"], list(frame.index))


def test_metadata_routing_changes_no_score():
    X, y = make_changepoints(6, n_points=200, random_state=0)
    pipeline = make_pipeline(PerSignal(StandardScaler()), OptimalPartitioning())
    search = GridSearchCV(pipeline, {"optimalpartitioning__penalty": [0.1, 5]}, cv=2)
    expected = search.fit(X, y).cv_results_["mean_test_score"]
    with sklearn.config_context(enable_metadata_routing=True):
        assert_array_equal(search.fit(X, y).cv_results_["mean_test_score"], expected)


def test_a_score_weighs_the_labels_of_each_signal():
    X, y = [VALUES, VALUES + 1], [[(0, 12, 1)], [(0, 12, 0), (0, 3, 0)]]
    assert OptimalPartitioning().fit(X).score(X, y, sample_weight=[3, 1]) == 4 / 5


def test_joblibs_configuration_sets_the_number_of_threads():
    both_here = threading.Barrier(2, timeout=20)
    with joblib.parallel_config(n_jobs=2):
        assert sorted(map_signals(both_here.wait, [(), ()], [1, 1], None, None)) == [0, 1]


@pytest.mark.parametrize(
    ("group", "file"),
    [
        ("0::/slurm/job/step", "slurm/job/memory.max"),
        ("4:memory:/job", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_the_memory_cap_of_the_processes_own_group(tmp_path, group, file):
    files = {"proc/self/cgroup": f"5:cpu:/other\n{group}\n", f"sys/fs/cgroup/{file}": "1000\n"}
    for name, text in (files | {"sys/fs/cgroup/memory.max": "max\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cgroup_limits(tmp_path) == [1000]
