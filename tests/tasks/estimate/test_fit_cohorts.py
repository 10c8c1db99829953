import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cohorts import fit_and_decide
from fieldready.models.life.laws.distributions import Lognormal
from fieldready.schemas.results.cohort_estimates import COHORT_TABLES

NO_INTERVALS = pd.DataFrame(columns=["cohort", "usage_from", "usage_to", "failed", "suspended"])
UNSET = (
    "interval_width omega0 safety_factor target_usage design_safety_factor part_cost failure_cost"
)


def cohorts(*names, **settings):
    usual = {"unit": "ha", "cv": 0.1, "target_reliability": 0.9, "horizon_days": 365}
    return pd.DataFrame({"cohort": names} | usual | dict.fromkeys(UNSET.split(), np.nan) | settings)


def lives(cohort, usage, failed, **more):
    usual = {"machine_id": None, "usage_to": np.nan, "entry": 0.0, "count": 1}
    given = {"cohort": cohort, "usage": usage, "failed": np.array(failed, dtype=bool)}
    return pd.DataFrame(usual | {"horizon_usage": np.nan} | given | more)


def fitted(settings, rows, intervals=NO_INTERVALS):
    found = fit_and_decide(settings, rows, intervals)
    for table in COHORT_TABLES:
        table.pandera_schema().validate(found[table.name])
    # Only logs raise doubts, or have machines to share a forecast among.
    assert found.pop("raised_doubts").empty
    assert found.pop("machine_shares").empty
    assert found.keys() == {table.name for table in COHORT_TABLES}
    return found


def awkward(seed):
    """A cohort of any size, unit, shape and kind of censoring."""
    rng = np.random.default_rng(seed)
    size, unit = rng.choice([1, 2, 4, 12, 80]), 10.0 ** rng.integers(-9, 10)
    life = rng.weibull(rng.choice([0.4, 1, 2, 10]), size)
    usage = np.minimum(life, rng.uniform(0, rng.choice([0.3, 2, 50]), size))
    failed = usage == life
    usage = usage.round(rng.choice([1, 9]))
    inspected = failed & (rng.random(size) < rng.choice([0, 0, 0.7]))
    lower = np.where(inspected, usage * rng.integers(0, 2, size) / 2, usage)
    return lives(
        f"c{seed}",
        lower * unit,
        failed,
        usage_to=np.where(inspected, usage * unit, np.nan),
        entry=lower * unit * rng.choice([0, 0.5, 1], size) * rng.integers(0, 2),
        count=rng.choice([1, 1, 40], size),
        machine_id=rng.choice(["a", "b", "c", "d", None][rng.integers(0, 5) :], size),
        horizon_usage=np.where(failed, np.nan, unit * rng.choice([0, 0.2, 100])),
        failure_mode=np.where(
            life < rng.exponential(size=size), "early", rng.choice(["late"] * 9 + [None], size)
        ),
    )


@pytest.fixture(scope="module")
def batch():
    rows = pd.concat(map(awkward, range(100)))
    settings = cohorts(*rows.cohort.unique(), part_cost=1, failure_cost=6, target_usage=1.0)
    return settings, rows, fitted(settings, rows)


def test_a_batch_fills_every_table_and_leaves_out_no_cohort(batch):
    settings, _, found = batch
    assert [name for name, frame in found.items() if frame.empty] == []
    rows_each = {"life_fits": 3, "percent_lives": 4, "inverse_fits": 2}
    for name, rows in (
        rows_each | {"cohort_models": 1, "spares_forecast": 1, "replacement_plans": 1}
    ).items():
        assert found[name].cohort.value_counts().to_dict() == dict.fromkeys(settings.cohort, rows)
        assert "ok" in set(found[name].status), name


def test_awkward_cohorts_all_get_an_answer_inside_its_limits(batch):
    for name, frame in batch[2].items():
        assert "status" not in frame or "not_fitted" not in set(frame.status), name
        for low in (column for column in frame if column.endswith("_low")):
            value, high = frame[low[:-4]], frame[low[:-4] + "_high"]
            assert not ((frame[low] > value * 1.000001) | (high * 1.000001 < value)).any(), low


def test_a_status_other_than_ok_comes_with_a_note(batch):
    for frame in batch[2].values():
        assert "status" not in frame or frame.note[frame.status != "ok"].notna().all()


def test_a_cohorts_rows_do_not_depend_on_its_batch_or_on_row_order(batch):
    settings, rows, together = batch
    some = settings[::4]
    apart = fitted(some, rows[rows.cohort.isin(some.cohort)].sample(frac=1, random_state=0))
    for name, frame in together.items():
        expected = frame[frame.cohort.isin(some.cohort)].reset_index(drop=True)
        assert len(expected), name
        pd.testing.assert_frame_equal(apart[name], expected, check_exact=True)


def test_counts_written_out_give_the_same_rows(batch):
    settings, rows, _ = batch
    written_out = rows.iloc[np.repeat(np.arange(len(rows)), rows["count"])].assign(count=1)
    counted, spelt = fitted(settings[:15], rows), fitted(settings[:15], written_out)
    for name in counted:
        assert len(counted[name]), name
        pd.testing.assert_frame_equal(spelt[name], counted[name], rtol=1e-12, atol=0)


def test_an_empty_batch_gives_every_table():
    found = fitted(cohorts(), lives("a", [], []))
    assert len(found) == 14
    for table in COHORT_TABLES:
        assert list(found[table.name]) == list(table.column_names)
        assert found[table.name].empty


def test_a_cohort_without_lives_has_no_failures():
    found = fitted(cohorts("a"), lives("a", [5.0], [0], entry=5.0))
    assert set(found["life_fits"].status) == set(found["inverse_fits"].status) == {"no_failures"}


def test_impossible_lives_do_not_stop_the_other_cohorts():
    rows = pd.concat([lives("bad", [-1, 5], [1, 1]), lives("good", [1, 2, 3, 4], [1, 1, 1, 0])])
    found = fitted(cohorts("bad", "good"), rows)
    fits = found["life_fits"].set_index("cohort")
    assert set(fits.status["bad"]) == {"not_fitted"}
    assert "negative" in fits.note["bad"].iloc[0]
    assert set(fits.status["good"]) == {"ok"}
    assert fits.is_best["good"].sum() == 1


def test_one_distribution_that_breaks_leaves_the_rest(monkeypatch):
    monkeypatch.setattr(Lognormal, "point_likelihood", lambda _: 1 / 0)
    found = fitted(cohorts("a"), lives("a", [1, 2, 3, 4], [1, 1, 1, 0], horizon_usage=1.0))
    assert found["life_fits"].status.tolist() == ["ok", "not_fitted", "ok"]
    assert found["spares_forecast"].status.tolist() == ["ok"]


def test_spares_count_the_parts_in_service_or_ask_for_a_horizon():
    usage, failed = [10, 40, 70, 50, 90], [1, 1, 1, 0, 0]
    ahead = {"horizon_usage": [np.nan] * 3 + [10, 30], "count": [1, 1, 1, 3, 1]}
    rows = pd.concat([lives("a", usage, failed, **ahead), lives("b", usage, failed)])
    with_parts, without = fitted(cohorts("a", "b"), rows)["spares_forecast"].itertuples()
    assert (with_parts.parts_in_service, with_parts.horizon) == (4, 15)
    assert without.status == "no_horizon"
    assert "Set horizon" in without.note


def test_a_cost_of_zero_counts_as_missing():
    worn = lives("a", np.arange(90.0, 110), [1] * 20)
    options = cohorts("a", "b", part_cost=[0, 1], failure_cost=10)
    plans = fitted(options, pd.concat([worn, worn.assign(cohort="b")]))["replacement_plans"]
    assert plans.status.tolist() == ["no_costs", "ok"]


def test_a_grouped_cohort_keeps_its_edges_and_gets_its_design_figures():
    lower = np.arange(1000.0, 32000, 3000)
    counts = [13, 9, 9, 2, 3, 2, 0, 1, 2, 0, 1], [38, 17, 69, 17, 16, 32, 0, 0, 16, 0, 13]
    intervals = pd.DataFrame(
        dict(zip(NO_INTERVALS, ("tine", lower, lower + 3000, *counts), strict=True))
    )
    broken = lives("tine", lower, [1] * 11, usage_to=lower + 3000, count=counts[0])
    rows = pd.concat([broken, lives("tine", lower + 1500, [0] * 11, count=counts[1])])
    found = fitted(cohorts("tine", target_usage=16000, design_safety_factor=1.5), rows, intervals)
    assert found["life_table"].usage_from.tolist() == lower.tolist()
    assert found["percent_lives"].set_index("percent").observed_life[90] == approx(7176, abs=0.5)
    fit = found["inverse_fits"].set_index("method").loc["least_squares"]
    assert (fit.required_safety_factor, fit.strength_increase) == approx((1.156, 0.079), abs=5e-4)
    assert (fit.load_period, fit.load_ratio) == approx((1 / 5.262e-5, 1.5 / 1.0718), rel=1e-4)
    by_cv = found["inverse_sensitivity"].safety_factor.tolist()
    assert by_cv == approx([1.034, 1.072, 1.113, 1.157], abs=6e-4)
    at_last = found["safety_factor_curves"].groupby("safety_factor").reliability.min()
    assert len(at_last) == 4
    assert at_last.is_monotonic_increasing


def test_lives_spares_and_plans_all_follow_the_model(batch):
    found = batch[2]
    chosen = found["cohort_models"].set_index("cohort").distribution
    assert {"weibull", "lognormal", "load_strength"} <= set(chosen)
    for name in ("percent_lives", "spares_forecast", "replacement_plans"):
        rows = found[name].dropna(subset="distribution")
        assert rows.distribution.tolist() == chosen[rows.cohort].tolist(), name
