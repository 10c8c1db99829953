import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter
from pytest import approx
from scipy import stats

from fieldready.models.life.compare import groups
from fieldready.schemas.results.cohort_decisions import GROUP_EFFECTS
from fieldready.tasks.estimate.compare_groups import compare_groups, flag_group_effects


def fleet(seed, ratios, *, machines=10, parts=20, frailty=0.0):
    """Simulated lives by region. The south's machines were first logged in mid-life."""
    rng = np.random.default_rng(seed)
    machine = np.repeat(np.arange(machines * len(ratios)), parts)
    level, size = np.array(list(ratios))[machine // machines], len(machine)
    scale = np.array([ratios[name] for name in level]) * 1000
    scale = scale * np.exp(frailty * rng.normal(size=size))[machine]
    entry = rng.uniform(0, 600, size) * (level == "south")
    life = np.sqrt(entry**2 + scale**2 * rng.exponential(size=size))
    end = entry + rng.uniform(0, 1500, size)
    names = {"family": "K/tine", "model": "K", "component": "tine", "attribute": "region"}
    columns = {"usage": np.minimum(life, end), "failed": life < end, "entry": entry, "count": 1}
    return pd.DataFrame(names | {"level": level, "machine_id": machine.astype(str)} | columns)


def effects(lives):
    frame = compare_groups(lives, confidence=0.95)["group_effects"]
    frame = GROUP_EFFECTS.pandera_schema().validate(flag_group_effects(frame, confidence=0.95))
    return frame.set_index("level")


def test_a_real_effect_is_found_and_none_is_made_of_late_entry():
    found = effects(fleet(0, {"north": 1, "south": 1, "west": 0.6}))
    assert found.status.tolist() == ["reference", "ok", "ok"]
    assert found.flagged.tolist() == [False, False, True]
    assert found.life_ratio_low["south"] < 1 < found.life_ratio_high["south"]
    assert found.life_ratio_low["west"] < 0.6 < found.life_ratio_high["west"] < 1


def test_independent_parts_get_the_textbook_log_rank_test_and_lifelines_regression():
    lives = fleet(1, {"north": 1, "south": 0.85}, parts=8).assign(machine_id=None)
    usage, entry, south = lives.usage.to_numpy(), lives.entry.to_numpy(), lives.level == "south"
    ages = usage[lives.failed, None]
    at_risk = (entry < ages) & (ages <= usage)
    share = at_risk[:, south].sum(axis=1) / at_risk.sum(axis=1)
    statistic = (south[lives.failed].sum() - share.sum()) ** 2 / (share * (1 - share)).sum()
    data = lives[["usage", "failed", "entry"]].assign(south=south)
    theirs = WeibullAFTFitter().fit(data, "usage", "failed", entry_col="entry").summary
    expected = theirs.loc[("lambda_", "south")].filter(like="exp(coef)")
    found = effects(lives).loc["south"]
    assert found.p_value == approx(stats.chi2.sf(statistic, 1))
    assert found.filter(like="life_ratio").tolist() == approx(expected.tolist(), rel=1e-3)


def test_unlike_machines_are_not_mistaken_for_a_regional_effect(monkeypatch):
    # The p-value does not rest on the regression, which is slow.
    monkeypatch.setattr(groups, "_log_life_ratios", lambda *_: [(0.0, 1.0)])

    def false_alarms(**more):
        fleets = (
            fleet(seed, {"north": 1, "south": 1}, machines=6, frailty=0.4) for seed in range(60)
        )
        found = (compare_groups(f.assign(**more), confidence=0.95) for f in fleets)
        return sum(tables["group_effects"].p_value.min() < 0.05 for tables in found)

    assert false_alarms() <= 6
    assert false_alarms(machine_id=None) >= 18


def test_a_level_without_failures_is_tested_but_gets_no_ratio():
    found = effects(fleet(2, {"east": 1000, "north": 1})).loc["east"]
    assert (found.status, found.reference_level, found.flagged) == ("no_failures", "north", True)
    assert np.isnan(found.life_ratio)


@pytest.mark.parametrize(
    ("lives", "status"),
    [
        (fleet(3, {"north": 1, "west": 0.5}, machines=1), "too_few_machines"),
        (fleet(3, {"west": 1}), "one_level"),
        (fleet(3, {"north": 1e6, "west": 1e6}), "no_failures"),
        (fleet(3, {"north": 1, "west": 1}).assign(usage=-1), "not_fitted"),
        (fleet(3, dict.fromkeys(["west", *map(str, range(40))], 1), parts=1), "too_many_levels"),
    ],
)
def test_what_cannot_be_compared_says_why(lives, status):
    found = effects(lives).loc["west"]
    assert (found.status, found.flagged) == (status, False)
    assert np.isnan([found.p_value, found.life_ratio]).all()


def test_row_order_changes_nothing():
    lives = fleet(4, {"north": 1, "south": 0.8})
    shuffled = lives.sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(effects(shuffled), effects(lives), check_exact=True)


def test_no_lives_give_an_empty_table():
    assert effects(fleet(0, {"north": 1})[:0]).empty


def test_flags_allow_for_the_number_of_tests_by_holms_method():
    frame = GROUP_EFFECTS.frame({"p_value": [0.04, np.nan, 0.01, 0.03, 0.005]})
    found = flag_group_effects(frame, confidence=0.95)
    assert found.adjusted_p_value.tolist() == approx([0.06, np.nan, 0.03, 0.06, 0.02], nan_ok=True)
    assert found.flagged.tolist() == [False, False, True, False, True]
