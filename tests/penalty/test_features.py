import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_segment import OptimalPartitioning, UpDownPeakSegmenter
from sklearn_segment.penalty import SignalFeatures

from real_data import lopart, reference


def test_the_papers_365_features():
    expected = reference("features.csv").set_index("feature")
    signals = [next(s for s in lopart().data if s.name == name) for name in expected]
    found = SignalFeatures(drop=False).set_output(transform="pandas").fit_transform(signals).T
    assert sorted(found.index) == sorted(expected.index)
    # The sum and mean of residuals are zero; the reference has their rounding errors.
    zero = expected.index.str.fullmatch(r"residual orig\.\w+\.(sum|mean)")
    assert expected.loc["residual orig.identity.sum"].abs().max() < 1e-12
    assert (found.loc["residual orig.identity.sum"] == 0).all()
    assert_allclose(found.loc[expected.index[~zero]], expected[~zero], rtol=1e-8)


def test_useless_columns_are_dropped_and_the_rest_stay_finite(rng):
    train = [rng.gamma(9, size=50) for _ in range(5)]
    features = SignalFeatures().fit(train)
    names = features.get_feature_names_out().tolist()
    assert names[0] == "n.loglog"
    assert "n.identity" not in names
    assert "diff orig.log.quantile.0%" not in names
    assert "data orig.log.mean" in names
    assert np.isfinite(features.transform([-train[0], np.zeros(1), np.zeros(9)])).all()


@pytest.mark.parametrize(
    ("segmenter", "step"), [(OptimalPartitioning(), 1), (UpDownPeakSegmenter(), 2)]
)
def test_path_features_are_where_the_path_reaches_each_size(rng, segmenter, step):
    x = rng.gamma(2, size=120)
    features = SignalFeatures("path", segmenter=segmenter, drop=False).fit_transform(x)[0]
    path = segmenter.path(x).to_frame()
    onsets = [path["max_penalty"][path["n_segments"] > step * k].max() for k in (1, 2, 4, 8, 16)]
    assert_allclose(np.exp(features[2:]), onsets)


def test_path_features_need_a_segmenter():
    with pytest.raises(ValueError, match="segmenter=OptimalPartitioning"):
        SignalFeatures("auto").fit(np.arange(9))
