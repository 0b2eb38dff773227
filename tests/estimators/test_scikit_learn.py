"""Stock scikit-learn tools, holding out signals and holding out labels."""

import pickle
import pickletools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import Ridge
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    cross_val_predict,
    cross_validate,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from sklearn_segment import (
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    UpDownPeakSegmenter,
)
from sklearn_segment.datasets import make_changepoints, make_peaks
from sklearn_segment.metrics import (
    label_accuracy_score,
    label_accuracy_scorer,
    label_roc_auc_scorer,
)
from sklearn_segment.model_selection import one_label_per_sample
from sklearn_segment.penalty import (
    BICPenalty,
    ConstantPenalty,
    SignalFeatures,
    SquaredHingeRegressor,
    SquaredHingeRegressorCV,
)
from sklearn_segment.preprocessing import PerSignal

X, Y = make_changepoints(16, n_points=200, n_changes=2, random_state=0)
STEP = np.repeat([0.0, 5.0], 10)


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_grid_search_over_penalties(n_jobs):
    grid = {"penalty": [1e-3, 10, 1e5]}
    search = GridSearchCV(OptimalPartitioning(), grid, cv=2, n_jobs=n_jobs).fit(X, Y)
    assert search.best_params_ == {"penalty": 10}


def test_grid_search_inside_the_penalty():
    model = OptimalPartitioning(make_pipeline(StandardScaler(), SquaredHingeRegressor()))
    grid = {"penalty__squaredhingeregressor__alpha": [0.01, 100]}
    search = GridSearchCV(model, grid, cv=2, error_score="raise").fit(list(X), list(Y))
    assert search.best_estimator_.penalty_estimator_[-1].alpha in (0.01, 100)
    assert search.best_score_ > 0.8


@pytest.mark.parametrize("n_jobs", [None, 2])
@pytest.mark.parametrize("by_label", [False, True])
def test_cross_validation_agrees_with_itself(by_label, n_jobs):
    X1, y1 = one_label_per_sample(X, Y)[:2] if by_label else (X, Y)
    model = LabeledOptimalPartitioning("learn", n_jobs=n_jobs)
    cv = KFold(2, shuffle=True, random_state=0)
    scoring = {"accuracy": label_accuracy_scorer, "auc": label_roc_auc_scorer}
    scores = cross_validate(model, X1, y1, cv=cv, scoring=scoring, n_jobs=n_jobs)
    predictions = cross_val_predict(model, X1, y1, cv=cv, n_jobs=n_jobs)
    assert scores["test_accuracy"].mean() == pytest.approx(label_accuracy_score(y1, predictions))
    assert min(scores["test_accuracy"].min(), scores["test_auc"].min()) > 0.8


def test_one_label_per_sample_keeps_the_order():
    X1, y1, groups = one_label_per_sample(
        [STEP, STEP + 1, STEP + 2], [[(9, 15, 1), (0, 4, 0)], None, [(1, 3, 0)]]
    )
    assert groups.tolist() == [0, 0, 2]
    assert [table["start"].item() for table in y1] == [9, 0, 1]
    assert len(list(GroupKFold(2).split(X1, y1, groups))) == 2


def test_pipeline_keeps_positions():
    signals = [Signal(x, positions=10 * np.arange(len(x))) for x in X]
    labels = [table.assign(start=10 * table["start"], end=10 * table["end"]) for table in Y]
    pipeline = make_pipeline(PerSignal(StandardScaler()), LabeledOptimalPartitioning(10.0))
    assert pipeline.fit(signals, labels).score(signals, labels) == 1
    assert label_accuracy_scorer(pipeline, signals, labels) == 1
    assert all((found % 10 == 0).all() for found in pipeline.predict(signals))
    assert_allclose([each.values.std() for each in pipeline[0].transform(signals)], 1)


def test_labels_follow_the_content_of_a_signal():
    model = LabeledOptimalPartitioning(1.0).fit(STEP, [(5, 15, 0)])
    constrained = model.predict(STEP).tolist()
    assert 10 not in constrained
    for same in (
        STEP.astype(int).tolist(),
        Signal(np.where(STEP == 0, -0.0, STEP), positions=np.arange(20.0), name="x"),
    ):
        assert model.predict(same).tolist() == constrained
    assert model.predict(STEP + 1).tolist() == [10]
    assert model.predict(STEP, labels=[]).tolist() == [10]
    assert model.score(STEP + 1, [(5, 15, 0)]) == 0


def test_the_options_of_a_loss_may_be_given_together(rng):
    x, model = rng.poisson(5, 50), OptimalPartitioning(1, loss="negative_binomial")
    by_name = clone(model).set_params(dispersion=0.3).fit(x).segment(x)
    assert model.set_params(loss_options={"dispersion": 0.3}).fit(x).segment(x).loss == by_name.loss
    with pytest.raises(ValueError, match="both by itself and in loss_options"):
        model.set_params(dispersion=2).fit(x)
    with pytest.raises(ValueError, match="takes only 'dispersion'; got 'spread'"):
        model.set_params(loss_options={"spread": 1}).fit(x)


def test_equal_signals_unite_their_labels_unless_their_names_differ():
    y = [[(5, 15, 0)], [(5, 15, 1)]]
    with pytest.raises(ValueError, match="pooled with the equal Signal 1"):
        LabeledOptimalPartitioning().fit([STEP, STEP.copy()], y)
    named = [Signal(STEP, name="a"), Signal(STEP, name="b")]
    assert LabeledOptimalPartitioning().fit(named, y).score(named, y) == 1


def test_bic_by_name_and_by_regressor():
    by_name = OptimalPartitioning("bic").fit(X).predict_penalty(X)
    assert_allclose(by_name, np.log(200))
    for features in ("size", "auto", "paper", SignalFeatures()):
        model = OptimalPartitioning(BICPenalty(), features=features)
        assert_allclose(model.fit(X).predict_penalty(X), by_name)


def test_a_labeled_segmenter_learns_from_its_unconstrained_twin():
    fits = (
        cls(ConstantPenalty()).fit(X, Y)
        for cls in (OptimalPartitioning, LabeledOptimalPartitioning)
    )
    by_hand = ConstantPenalty().fit(np.zeros((16, 1)), OptimalPartitioning().error_curves(X, Y))
    assert_allclose([each.penalty_estimator_.log_penalty_ for each in fits], by_hand.log_penalty_)


@pytest.mark.parametrize("n_signals", [3, 12, 30])
def test_learning_does_not_depend_on_shared_units(n_signals):
    signals, y = make_changepoints(n_signals + 10, n_points=300, random_state=1)
    penalties = []
    for scale in (1, 1e-4, 37):
        scaled = [scale * x for x in signals]
        model = OptimalPartitioning("learn").fit(scaled[:n_signals], y[:n_signals])
        assert model.score(scaled[n_signals:], y[n_signals:]) > 0.85
        penalties.append(model.predict_penalty(scaled) / scale**2)
    assert_allclose(penalties[1:], [penalties[0]] * 2, rtol=1e-6)


def classes_in(pickled):
    strings = [arg for _, arg, _ in pickletools.genops(pickled) if isinstance(arg, str)]
    return {each for each in strings if each.startswith(("sklearn.", "sklearn_segment"))}


def test_pickles_name_only_public_modules():
    peaks = make_peaks(9, n_bases=3000, random_state=0)
    learned = LabeledOptimalPartitioning("learn").fit(X, Y)
    stored = [
        learned,
        OptimalPartitioning(SquaredHingeRegressorCV(alphas=3), features="paper").fit(X, Y),
        LabeledPeakSegmenter("learn").fit(*peaks),
        UpDownPeakSegmenter().fit(*peaks).segment(peaks[0]),
        learned.error_curves(X[:2], Y[:2]),
        SegmentNeighborhood(3).path(X[0]),
    ]
    assert classes_in(pickle.dumps(stored)) == {"sklearn_segment", "sklearn_segment.penalty"}
    loaded = pickle.loads(pickle.dumps(learned))
    assert_array_equal(np.concatenate(loaded.predict(X)), np.concatenate(learned.predict(X)))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (OptimalPartitioning(-1), "not negative"),
        (OptimalPartitioning(np.nan), "not negative"),
        (OptimalPartitioning("aic"), "'aic'"),
        (OptimalPartitioning("learn"), "y holds none"),
        (OptimalPartitioning(features="all"), "features must be one of"),
        (OptimalPartitioning(loss="l2"), "loss must be one of 'square'"),
        (OptimalPartitioning(loss="linear", algorithm="fpop"), "'pelt', 'opart' for loss='linear'"),
        (OptimalPartitioning(loss="poisson"), "row 0 is -1"),
        (OptimalPartitioning(min_segment_length=0), "min_segment_length"),
        (OptimalPartitioning(dispersion=0), "dispersion must be a positive"),
        (OptimalPartitioning(nan_policy="drop"), "nan_policy"),
        (SegmentNeighborhood(loss="linear", constraint="increasing"), "with a constraint"),
        (UpDownPeakSegmenter(loss="linear"), "'poisson', 'square', 'negative_binomial'"),
        (UpDownPeakSegmenter(rule="merge"), "rule must be one of"),
        (UpDownPeakSegmenter("learn", n_peaks=1), "no penalty to learn"),
    ],
)
def test_bad_settings_say_what_is_possible(model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(STEP - 1)


def test_only_the_square_loss_takes_several_columns():
    with pytest.raises(ValueError, match=r"takes one column, not 2.*'square'"):
        OptimalPartitioning(loss="mean_variance").fit(np.column_stack([STEP, STEP]))


def test_predicting_needs_a_fit():
    with pytest.raises(NotFittedError):
        OptimalPartitioning().predict(STEP)


def test_a_named_copy_without_labels_stays_free():
    named = [Signal(STEP, name="a"), Signal(STEP, name="b")]
    found = LabeledOptimalPartitioning(np.inf).fit_predict(named, [[(5, 15, 1)], None])
    assert [each.tolist() for each in found] == [[10], []]


def test_one_labeled_row():
    assert LabeledOptimalPartitioning(1.0).fit_predict([1.0], [(0, 1, 0)]).tolist() == []


def test_features_by_name_or_as_a_transformer():
    options = [
        "relative",
        SignalFeatures("relative"),
        make_pipeline(SignalFeatures("auto"), StandardScaler()),
    ]
    named, given, piped = (OptimalPartitioning("learn", features=f).fit(X, Y) for f in options)
    assert_array_equal(given.predict_penalty(X), named.predict_penalty(X))
    assert piped.score(X, Y) > 0.8


def test_an_ordinary_regressor_is_pointed_to_its_wrapper():
    with pytest.raises(TypeError, match="ErrorCurveRegressor can wrap"):
        OptimalPartitioning(Ridge(), features="size").fit(X, Y)


@pytest.mark.parametrize("scaler", [StandardScaler(), MinMaxScaler()])
def test_weightless_rows_do_not_set_the_scale(scaler):
    signal = Signal(np.append(STEP, -999), weights=[1] * 20 + [0])
    pipeline = make_pipeline(PerSignal(scaler), OptimalPartitioning(1.0))
    assert pipeline.fit_predict(signal).tolist() == [10]
