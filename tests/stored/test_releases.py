"""What earlier releases pickled still opens, and gives the same results."""

import lzma
import pickle
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone


@pytest.mark.parametrize(
    ("name", "n_models"), [("first", 6), ("second", 8), ("third", 12), ("fourth", 13)]
)
def test_stored_estimators_and_results(name, n_models):
    with lzma.open(Path(__file__).with_name(f"{name}.pickle.xz")) as file:
        stored = pickle.load(file)
    assert len(stored) == n_models
    for each in stored:
        for now, then in zip(each["model"].segment(each["X"]), each["segments"], strict=True):
            if name != "fourth" and getattr(each["model"], "penalty", None) == "auto":
                # That automatic penalty was wrong, so the model now has that of a new one.
                fresh = clone(each["model"]).fit(now.signal)
                assert now.penalty == fresh.predict_penalty(now.signal)
                continue
            assert_allclose(now.changepoints, then.changepoints, rtol=0)
            assert (now.penalty, now.loss) == pytest.approx((then.penalty, then.loss))
            if then.probabilities is not None:
                assert_allclose(now.probabilities, then.probabilities, atol=1e-6)
        results = each["segments"][0], each["curve"], each["path"]
        for result, table in zip(results, each["tables"], strict=True):
            pd.testing.assert_frame_equal(result.to_frame(), pd.DataFrame(table), check_dtype=False)
