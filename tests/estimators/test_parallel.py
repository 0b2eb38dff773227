"""Threads, Dask, progress, interruption and limits."""

import os
import pickle
import signal
import subprocess
import sys
import textwrap
import threading

import joblib
import numpy as np
import pytest
from joblib.parallel import ThreadingBackend

from sklearn_segment import (
    LabeledOptimalPartitioning,
    OptimalPartitioning,
    SegmentNeighborhood,
    UpDownPeakSegmenter,
)
from sklearn_segment._estimators.parallel import map_ahead
from sklearn_segment.datasets import make_changepoints

X, Y = make_changepoints(12, n_points=500, random_state=0)
posix = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and resource limits")


def learn_and_predict(n_jobs):
    found = LabeledOptimalPartitioning("learn", n_jobs=n_jobs).fit(X[:9], Y[:9]).predict(X)
    return [each.tolist() for each in found]


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers_change_nothing(backend):
    with joblib.parallel_config(backend):
        assert learn_and_predict(2) == learn_and_predict(1)


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    expected = learn_and_predict(1)
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with (
        distributed.LocalCluster(
            host="127.0.0.1", dashboard_address="127.0.0.1:0", **options
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        assert learn_and_predict(-1) == expected
        loaded = client.run(lambda: "sklearn_segment._solvers.partition.program" in sys.modules)
        assert any(loaded.values())


def test_a_task_carries_only_its_own_signals():
    sizes = []

    class Measuring(ThreadingBackend):
        def submit(self, function, callback=None):
            sizes.append(len(pickle.dumps(function.items)))
            return super().submit(function, callback)

        def apply_async(self, function, callback=None):  # its name before joblib 1.5
            sizes.append(len(pickle.dumps(function.items)))
            return super().apply_async(function, callback)

    signals = list(np.random.default_rng(0).normal(size=(12, 20_000)))
    model = LabeledOptimalPartitioning(n_jobs=2).fit(signals, [[(5, 50, 1)]] * 12)
    with joblib.parallel_config(Measuring()):
        model.predict(signals)
    assert len(sizes) == 12
    assert max(sizes) < 1.05 * signals[0].nbytes


def test_progress_only_when_verbose(capsys):
    OptimalPartitioning().fit_predict(X)
    assert capsys.readouterr().err == ""
    OptimalPartitioning(verbose=1).fit_predict(X)
    assert "12/12" in capsys.readouterr().err


@posix
@pytest.mark.parametrize(
    "model",
    [
        "OptimalPartitioning(1e18)",
        "OptimalPartitioning(1e18, n_jobs=2)",
        "OptimalPartitioning(1e18, loss='poisson')",
        "BinarySegmentation(1e18, loss='biweight', outlier_threshold=1e5)",
        "SegmentNeighborhood(9, constraint='increasing')",
    ],
)
def test_ctrl_c_stops_a_solve_that_would_take_hours(model):
    script = f"""
        import os, signal, threading, time
        import numpy as np
        from sklearn_segment import *
        signal.signal(signal.SIGINT, signal.default_int_handler)
        ramp = np.arange(5e6)
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {model}.fit_predict([ramp, ramp + 1])
        except KeyboardInterrupt:
            while True:  # until no worker is left computing
                before = time.process_time()
                time.sleep(0.2)
                if time.process_time() - before < 0.02:
                    os._exit({int(signal.SIGINT)})
    """
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(script)], timeout=120, check=False)
    assert done.returncode == signal.SIGINT


@pytest.mark.parametrize(
    ("model", "alternative"),
    [
        (OptimalPartitioning(1.0, algorithm="opart"), 'algorithm="auto"'),
        (SegmentNeighborhood(3, algorithm="opart"), 'algorithm="auto"'),
        (SegmentNeighborhood(100_000), "use a penalty"),
        (UpDownPeakSegmenter(1.0, algorithm="cdpa"), 'algorithm="auto"'),
        (UpDownPeakSegmenter(1.0, max_peaks=50_000), "use a penalty"),
    ],
)
def test_too_much_is_refused_with_the_alternative(model, alternative):
    with pytest.raises(ValueError, match=f"2000000 rows.*limit.*{alternative}"):
        model.fit_predict(np.zeros(2_000_000))


def test_a_whole_path_of_a_long_signal_is_refused():
    with pytest.raises(ValueError, match="smaller max_segments"):
        OptimalPartitioning().path(np.zeros(2_000_000))


@posix
def test_a_memory_cap_is_heeded():
    script = """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        import numpy as np
        from sklearn_segment import SegmentNeighborhood
        SegmentNeighborhood(1000).fit_predict(np.zeros(1_000_000))
    """
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    assert "GB of memory, and there is 2.15 GB. Ask for fewer" in done.stderr


def test_threads_that_work_ahead_stop_when_their_results_are_not_wanted():
    def solve(n_rows):
        return OptimalPartitioning(1e18).fit_predict(np.arange(float(n_rows)))

    before = threading.active_count()
    results = map_ahead(solve, [(3,), (5_000_000,), (5_000_000,)], 2)  # the last two take hours
    assert len(next(results)) == 0
    results.close()
    assert threading.active_count() <= before
