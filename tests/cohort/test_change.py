from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from gait_core.cohort.errors import TooFewPatients
from gait_core.cohort.rank_tests import friedman, mann_whitney
from gait_core.cohort.sensitivity import rank_by_sensitivity


def changes(patients, **srms):
    rng, rows = np.random.default_rng(0), []
    for metric, srm in srms.items():
        for patient, before in enumerate(rng.normal(50, 20, patients)):
            rows += [(metric, patient, "preop", before)]
            rows += [(metric, patient, "12m", before + 3 * rng.normal(srm))]
    return pd.DataFrame(rows, columns=["metric", "patient", "visit", "value"])


def test_metrics_are_ranked_by_their_true_response_in_either_direction():
    table = pd.concat([changes(2000, flat=0, rises=0.5, falls=-3), changes(3, rare=2)])
    result = rank_by_sensitivity(table, "preop", "12m")
    assert result.ranking.metric.tolist() == ["falls", "rises", "flat"]
    assert result.ranking.srm.tolist() == approx([-3, 0.5, 0], abs=0.12)
    assert "found 3" in result.left_out["rare"]


def test_the_interval_matches_scipys_noncentral_t():
    row = rank_by_sensitivity(changes(12, speed=0.8), "preop", "12m").ranking.iloc[0]
    shares = stats.nct.cdf(row.srm * 12**0.5, 11, np.array([row.low, row.high]) * 12**0.5)
    assert shares == approx([0.975, 0.025], abs=2e-4)


def test_mann_whitney_matches_a_count_of_every_split():
    values = np.array([0.8, 0.83, 1.89, 1.04, 1.45, 1.38, 1.15, 0.88, 0.9, 0.74, 1.21])

    def wins(first):
        return (values[list(first), None] > np.delete(values, first)).sum()

    everyone = np.array([wins(first) for first in combinations(range(11), 6)])
    result = mann_whitney([*values[:6], np.nan], values[6:])
    assert result.u == wins(range(6))
    assert result.p == approx(np.mean(abs(everyone - 15) >= abs(result.u - 15)))
    assert result.rank_biserial == approx((result.u - (30 - result.u)) / 30)


def test_friedman_and_its_pairs_match_their_definitions():
    table = pd.DataFrame(np.random.default_rng(2).normal([0, 1, 2], 1, (9, 3)), columns=list("abc"))
    result = friedman(table.reindex(range(10)))
    rank_sums = table.rank(axis=1).sum()
    assert result.patients == 9
    assert result.chi_square == approx(12 / (9 * 3 * 4) * (rank_sums**2).sum() - 3 * 9 * 4)
    change = table.c - table.a
    ranks = change.abs().rank()
    every_sign = np.array(list(product([-1, 1], repeat=9))) @ ranks.to_numpy()
    p = np.mean(abs(every_sign) >= abs(ranks @ np.sign(change)))
    pair = result.pairs.set_index(["first", "second"]).loc["a", "c"]
    assert (pair.p, pair.p_corrected, pair.median_change) == approx((p, 3 * p, change.median()))


def test_two_identical_visits_do_not_differ():
    table = pd.DataFrame({"a": range(7), "b": range(7), "c": np.arange(7) * 2 + 1})
    assert friedman(table).pairs.p[0] == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: mann_whitney([1, 2], range(9)),
        lambda: mann_whitney([1] * 9, [1] * 9),
        lambda: friedman(pd.DataFrame(np.ones((9, 3)))),
        lambda: friedman(pd.DataFrame(np.eye(9)[:, :2])),
        lambda: rank_by_sensitivity(changes(9, speed=1), "preop", "6m"),
        lambda: rank_by_sensitivity(changes(0, speed=1), "preop", "12m"),
        lambda: rank_by_sensitivity(changes(9, speed=1).assign(value=2), "preop", "12m"),
        lambda: rank_by_sensitivity(changes(9, speed=1).assign(value=None), "preop", "12m"),
    ],
)
def test_too_little_gives_a_message(call):
    with pytest.raises(TooFewPatients):
        call()
