import gzip
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

from sklearn_segment.datasets import (
    _published,
    fetch_lopart,
    fetch_penalty_benchmark,
    make_changepoints,
    make_peaks,
)
from sklearn_segment.metrics import label_accuracy_score

from real_data import data_file, lopart


@pytest.mark.parametrize("make", [make_changepoints, make_peaks])
def test_the_truth_satisfies_the_simulated_labels(make):
    X, y, truth = make(5, return_truth=True, random_state=3)
    assert label_accuracy_score(y, truth) == 1
    assert y[4].equals(make(5, random_state=3)[1][4])
    assert X.shape == y.shape == (5,)


def test_lopart():
    data = lopart()
    assert (len(data.data), sum(map(len, data.data))) == (413, 1_204_718)
    assert np.bincount(data.folds).tolist() == [0, 752, 520]
    assert data.target[0].iloc[0].tolist() == [0, 335, 0, 1]


def test_a_benchmarks_curves_give_its_published_targets():
    data_file("penalty/H3K4me3_XJ_immune")
    data = fetch_penalty_benchmark("H3K4me3_XJ_immune", download_if_missing=False)
    assert data.data.shape == (270, 36)
    np.testing.assert_allclose([curve.target_interval for curve in data.target], data.intervals)


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A folder that is served on loopback in place of the published one."""
    folder = tmp_path / "mirror"
    folder.mkdir()
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_published, "_LOPART_URL", f"http://127.0.0.1:{server.server_port}")
    yield folder
    server.shutdown()
    server.server_close()


def test_download_and_cache(mirror, tmp_path):
    home = tmp_path / "cache"
    with pytest.raises(OSError, match=r"Could not download.*404"):
        fetch_lopart(data_home=home)
    assert list((home / "lopart").iterdir()) == []
    with pytest.raises(FileNotFoundError, match="download_if_missing"):
        fetch_lopart(data_home=home, download_if_missing=False)

    files = {
        "labels": "sequenceID,changes,fold,start,end\n1.1,0,1,1,2\n1.10,1,2,1,2\n",
        "signals": "sequenceID,data.i,logratio\n1.1,1,5\n1.1,2,6\n1.10,1,7\n1.10,2,8\n",
    }
    for part, text in files.items():
        (mirror / f"data-for-LOPART-{part}.csv.gz").write_bytes(gzip.compress(text.encode()))
    fetch_lopart(data_home=home)
    cached = fetch_lopart(data_home=home, download_if_missing=False)
    assert {s.name: s.values.tolist() for s in cached.data} == {"1.1": [5, 6], "1.10": [7, 8]}

    damaged = home / "lopart" / "data-for-LOPART-signals.csv.gz"
    damaged.write_bytes(damaged.read_bytes()[:30])
    with pytest.raises(OSError, match="is damaged"):
        fetch_lopart(data_home=home)
