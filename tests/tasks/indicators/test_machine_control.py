"""A machine's own completeness follows its own failures, as far as they can be trusted."""

from datetime import date, timedelta

import numpy as np
import pytest

from fieldready.models.fleet.shrinkage import shrink_shares
from support import daily_hours, logs_of, one_row

CATALOGUE = """
    model,component,quantity,monitored,ambiguity_group
    M,pump,1,yes,g
    M,valve,1,yes,g
    M,fan,1,yes,
    M,hose,1,no,
"""


def test_a_machine_whose_failures_are_hidden_has_a_lower_completeness_and_interval(tmp_path):
    counts = {name: {"pump": 8, "fan": 8, "hose": 4} for name in "ABCD"}
    counts |= {"X": {"fan": 4, "hose": 36}, "NEW": {}}
    failures = [
        f"{name},{date(2025, 1, 1) + timedelta(int(299 * (k + 0.5) / n))},{part}"
        for name, own in counts.items()
        for part, n in own.items()
        for k in range(n)
    ]
    logs = logs_of(
        tmp_path,
        "target_readiness = 0.75",
        machines="\n".join(["machine_id,model", *(f"{name},M" for name in counts)]),
        components=CATALOGUE,
        operations=daily_hours(*"ABCDX", days=300, start="2025-01-01") + "\nNEW,2025-10-27,5",
        failures="\n".join(["machine_id,date,component", *failures]),
    )
    usual, odd, new = (
        one_row(logs, f"FROM control_completeness WHERE machine_id = '{name}' AND season = 'all'")
        for name in ("A", "X", "NEW")
    )
    model = 68 / 120
    assert (usual["completeness_by_rate"], new["own_completeness"]) == pytest.approx((model, model))
    assert 0.1 < odd["own_completeness"] < odd["own_completeness_high"] < 0.4
    assert model < usual["own_completeness"] < 0.8 < usual["own_completeness_high"]
    assert 1 < odd["own_mean_units_pulled"] < usual["own_mean_units_pulled"] < 1.5
    assert new["own_mean_units_pulled"] == pytest.approx((2 * 32 + 36) / 68)
    interval = "own_longest_service_interval_hours"
    assert odd[interval] < usual[interval] / 3


@pytest.mark.parametrize("spread", [0, 0.1, 0.2])
def test_the_limits_hold_true_shares_that_are_not_beta_distributed(spread):
    random, held = np.random.default_rng(0), []
    for _ in range(60):
        truth = 0.6 + spread * random.choice([-1, 1], 12)
        failures = random.poisson(15, 12).astype(float)
        hits = random.binomial(failures.astype(int), truth).astype(float)
        found = shrink_shares(
            hits, failures, hits.sum() / failures.sum(), failures.sum(), confidence=0.95
        )
        held += list((found.share_low <= truth) & (truth <= found.share_high))
    assert np.mean(held) >= 0.92
