"""Two simulated fleets of each kind that `make calibration` tries, all in one run."""

import pandas as pd
import pytest
from calibrate_logs import judge
from untidy_logs import SCENARIOS

TRIED = [scenario for scenario in SCENARIOS if not scenario.alone]


@pytest.fixture(scope="module")
def outcomes(built_once):
    def build(folder):
        scenarios = {f"F{n}_{seed}": (s, seed) for n, s in enumerate(TRIED) for seed in (1, 2)}
        fleets = {name: scenario.fleet(seed) for name, (scenario, seed) in scenarios.items()}
        found = pd.DataFrame(judge(fleets, {name: s.judged for name, (s, _) in scenarios.items()}))
        found["title"] = [scenarios[name][0].title for name in found["fleet"]]
        found.to_parquet(folder / "outcomes.parquet")

    return pd.read_parquet(built_once("untidy_logs", build) / "outcomes.parquet")


def of_kind(outcomes, must_be):
    return outcomes[outcomes["title"].isin([s.title for s in TRIED if s.must_be == must_be])]


def test_what_stays_ok_holds_the_truth(outcomes):
    held = outcomes[outcomes["status"] == "ok"]["holds"]
    assert len(held) > 100
    assert held.mean() >= 0.9


def test_logs_that_can_be_read_right_stay_ok(outcomes):
    is_ok = of_kind(outcomes, "right")["status"] == "ok"
    assert is_ok.mean() >= 0.9
    assert is_ok.groupby(outcomes["title"]).any().all()


def test_logs_that_cannot_are_marked_with_their_cause(outcomes):
    statuses = set(of_kind(outcomes, "marked")["status"])
    assert statuses >= {"quantity_unknown", "rows_rejected", "failures_fell", "first_parts_shorter"}
    assert "missing_repair_times" in set(of_kind(outcomes, "right or marked")["status"])
    assert "ok" not in statuses
