import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from gait_core.cohort.errors import TooFewPatients
from gait_core.cohort.mixed_model import fit_mixed_model

VISITS = ["preop", "3m", "6m", "12m"]


def cohort(patients, seed=0, gains=(0, 0.05, 0.12, 0.2), patient_sd=0.15, kept=0.8):
    rng = np.random.default_rng(seed)
    age, male = rng.normal(68, 8, patients), np.arange(patients) % 2
    level = 1 - 0.01 * (age - 68) + 0.1 * (male - 0.5) + rng.normal(0, patient_sd, patients)
    table = pd.DataFrame(
        {
            "patient": np.repeat(np.arange(patients), 4),
            "visit": VISITS * patients,
            "value": rng.normal(level[:, None] + gains, 0.08).ravel(),
            "age": age.repeat(4),
            "sex": np.where(male, "male", "female").repeat(4),
        }
    )
    return table[rng.random(len(table)) < kept].reset_index(drop=True)


def test_it_matches_statsmodels_with_missed_visits():
    from statsmodels.formula.api import mixedlm

    table = cohort(40)
    ours = fit_mixed_model(table, VISITS)
    male = table.sex == "male"
    centred = table.assign(age=table.age - table.age.mean(), sex=male - male.mean())
    centred["visit"] = pd.Categorical(table.visit, VISITS)
    theirs = mixedlm("value ~ visit + age + sex", centred, groups="patient").fit()
    betas = [ours.means["mean"][0], *ours.effects.beta, *ours.covariates.beta]
    assert betas == approx(theirs.fe_params.tolist(), abs=1e-5)
    assert (ours.patient_sd**2, ours.residual_sd**2) == approx(
        (theirs.cov_re.iloc[0, 0], theirs.scale), rel=1e-3
    )
    errors = (ours.effects.high - ours.effects.beta) / stats.t.ppf(0.975, len(table) - 43)
    assert errors.tolist() == approx(theirs.bse_fe.iloc[1:4].tolist(), rel=0.01)
    fitted = table.merge(ours.residuals, on=["patient", "visit"]).fitted
    assert fitted.tolist() == approx(theirs.fittedvalues.tolist(), abs=1e-4)


def test_two_complete_visits_give_the_paired_t_test():
    table = cohort(9, kept=1)
    effect = fit_mixed_model(table, VISITS[:2]).effects.iloc[0]
    test = stats.ttest_rel(table.value[table.visit == "3m"], table.value[table.visit == "preop"])
    expected = (test.pvalue, *test.confidence_interval())
    assert (effect.p, effect.low, effect.high) == approx(expected, rel=1e-4)


def test_known_effects_are_recovered():
    model = fit_mixed_model(cohort(2000), VISITS)
    assert model.means["mean"].tolist() == approx([1, 1.05, 1.12, 1.2], abs=0.012)
    assert model.covariates.beta.tolist() == approx([-0.01, 0.1], rel=0.15)
    assert model.effects.cohens_d.iloc[-1] == approx(0.2 / np.hypot(0.15, 0.08), rel=0.05)
    total_sd = np.sqrt(0.15**2 + 0.08**2 + 0.08**2 + 0.05**2 + np.var([0, 0.05, 0.12, 0.2]))
    expected = 0.2 * np.sqrt(0.25 * 0.75) / total_sd
    assert model.effects.standardised_beta.iloc[-1] == approx(expected, rel=0.05)
    assert model.residuals.residual.corr(model.residuals.normal_quantile) > 0.999
    assert model.pairs.p_corrected.tolist() == approx((6 * model.pairs.p).tolist(), rel=1e-9, abs=0)


def test_without_a_change_the_corrected_pairs_rarely_find_one():
    models = [fit_mixed_model(cohort(14, seed, gains=[0] * 4), VISITS) for seed in range(50)]
    assert sum(model.pairs.p_corrected.min() < 0.05 for model in models) <= 5


@pytest.mark.parametrize(
    ("change", "formula", "note"),
    [
        (lambda t: t.assign(sex="female"), "visit + age + (", "same for every patient"),
        (lambda t: t.assign(age=t.age.where(t.patient > 0)), "visit + sex + (", "for 1 of 20"),
        (lambda t: t.drop(columns=["age", "sex"]), "visit + (", "missing"),
        (lambda t: t.assign(age=60 + t.patient % 2), "visit + age + (", "told apart"),
        (
            lambda t: t[(t.visit != "preop") | (t.patient < 2)],
            "age + sex",
            "from the visit “3 months”",
        ),
    ],
)
def test_what_cannot_be_used_is_left_out_and_named(change, formula, note):
    model = fit_mixed_model(change(cohort(20)), VISITS)
    assert formula in model.formula
    assert note in " ".join(model.notes)


def test_patients_who_do_not_differ_still_give_a_model():
    model = fit_mixed_model(cohort(200, patient_sd=0), VISITS)
    assert model.patient_sd < 0.025
    assert model.residual_sd == approx(0.08, rel=0.1)


@pytest.mark.parametrize(
    "table",
    [
        cohort(4),
        cohort(9)[:0],
        cohort(30).drop_duplicates("patient", keep="last"),
        cohort(20).assign(value=1.1),
        cohort(20).assign(value=None),
        cohort(20).assign(value=lambda t: t.age + (t.visit == "6m")),
    ],
)
def test_too_little_gives_a_message(table):
    with pytest.raises(TooFewPatients):
        fit_mixed_model(table, VISITS)
