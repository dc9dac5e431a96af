"""Healing among scikit-learn's own transformers."""

import numpy as np
import pandas as pd
import polars
import pytest
import sklearn
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from scorelab import Healing

RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(RANDOM.normal(size=(500, 2)), columns=["a", "b"])
BAD = RANDOM.random(500) < 0.05 + 0.1 * FRAME.a**2
NOT_FOR_HEALING = {
    **dict.fromkeys(("check_fit1d", "check_fit2d_predict1d"), "one column may be passed alone"),
    "check_sample_weight_equivalence_on_dense_data": "a weight is no count, so it changes a fold's test",
    **dict.fromkeys(
        (
            "check_all_zero_sample_weights_error",
            "check_complex_data",
            "check_dtype_object",
            "check_estimators_empty_data_messages",
            "check_fit2d_1sample",
        ),
        "it is refused in scorelab's own words",
    ),
}


@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_own_checks():
    results = estimator_checks.check_estimator(Healing(bad=1), on_fail=None, on_skip=None)
    failed = {
        each["check_name"]: str(each["exception"])[:300]
        for each in results
        if each["status"] == "failed"
    }
    assert {name: why for name, why in failed.items() if name not in NOT_FOR_HEALING} == {}
    assert len(results) > 40


@pytest.mark.parametrize(
    "check",
    [
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_transformer_get_feature_names_out",
    ],
)
def test_its_checks_of_names_and_output(check):
    getattr(estimator_checks, check)("Healing", Healing(bad=1))


def test_names_and_output():
    with pytest.raises(NotFittedError):
        Healing().transform(FRAME)
    healing = clone(Healing().set_output(transform="polars")).fit(FRAME, BAD)
    assert (healing.n_features_in_, list(healing.feature_names_in_)) == (2, ["a", "b"])
    assert isinstance(healing.transform(FRAME), polars.DataFrame)
    assert not hasattr(Healing().fit(FRAME.to_numpy(), BAD), "feature_names_in_")
    columns = make_column_transformer((Healing(), ["b"])).set_output(transform="pandas")
    assert list(columns.fit_transform(FRAME, BAD)) == ["healing__b"]


@pytest.mark.parametrize("wanted", [True, False])
def test_routed_weights_reach_the_fit(wanted):
    weights = np.where(FRAME.a > 0, 10.0, 1.0)
    with sklearn.config_context(enable_metadata_routing=True):
        first = Healing() if wanted else Healing().set_fit_request(sample_weight=False)
        pipeline = make_pipeline(first, LogisticRegression().set_fit_request(sample_weight=True))
        fitted = clone(pipeline).fit(FRAME, BAD, sample_weight=weights)[0]
    assert fitted.to_json() == Healing().fit(FRAME, BAD, weights if wanted else None).to_json()
