"""Ranks the machines by failure rates that are shrunk toward their model's."""

import pandas as pd

from ...models.shrinkage import shrink_rates
from ...schemas.results.readiness import MACHINE_RANKING
from ..run import Run

_NOTES = {
    "no_usage": "It has no usage to set its failures against.",
    "no_peers": "No other machine of its model is logged in this unit.",
    "no_failures": "No machine of its model has a failure logged.",
}


def rank_machines(run: Run) -> None:
    machines = run.store.frame(
        "SELECT machine_id, model, unit, usage, failures FROM totals"
        " WHERE machine_id IS NOT NULL AND season = 'all' AND getvariable('has_failure_log')"
        " ORDER BY machine_id"
    )
    has_usage = machines["usage"] > 0
    groups = [machines[~has_usage].assign(status="no_usage")]
    groups += [_shrink(peers, run) for _, peers in machines[has_usage].groupby(["model", "unit"])]
    rows = MACHINE_RANKING.frame(pd.concat([g for g in groups if len(g)] or groups))
    rows = rows.sort_values(["rate_ratio", "machine_id"], ascending=[False, True])
    rows["rank"] = rows["rate_ratio"].rank(method="first", ascending=False)
    # Shrinkage has already allowed for the number of machines, so each is judged alone.
    rows["flagged"] = rows["probability_worse"] > (1 + run.settings.confidence) / 2
    run.keep(MACHINE_RANKING, rows.assign(note=rows["status"].map(_NOTES)))


def _shrink(peers: pd.DataFrame, run: Run) -> pd.DataFrame:
    peers = peers.assign(observed_rate=peers["failures"] / peers["usage"])
    if len(peers) < 2 or not peers["failures"].any():
        return peers.assign(status="no_peers" if len(peers) < 2 else "no_failures")
    shrunk = shrink_rates(peers["failures"], peers["usage"], confidence=run.settings.confidence)
    return peers.assign(
        model_rate=shrunk.typical_rate,
        shrunk_rate=shrunk.rate,
        shrunk_rate_low=shrunk.rate_low,
        shrunk_rate_high=shrunk.rate_high,
        rate_ratio=shrunk.rate / shrunk.typical_rate,
        rate_ratio_low=shrunk.rate_low / shrunk.typical_rate,
        rate_ratio_high=shrunk.rate_high / shrunk.typical_rate,
        probability_worse=shrunk.probability_worse,
        status="ok",
    )
