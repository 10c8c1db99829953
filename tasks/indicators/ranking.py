"""Ranks the machines by failure rates that are shrunk toward their model's."""

import pandas as pd

from ...messages import message
from ...models.fleet.shrinkage import shrink_rates
from ...schemas.results.readiness import MACHINE_RANKING
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..prepare.stops.tables import LOG_FACTS
from ..prepare.windows.tables import TOTALS
from ..tables import unmarked


@step(
    "steps.rank_machines",
    reads=[TOTALS, LOG_FACTS],
    settings=["confidence"],
    writes=[unmarked(MACHINE_RANKING)],
)
def rank_machines(tables: Inputs, settings: Settings) -> Outputs:
    machines = tables.frame(
        "SELECT machine_id, model, unit, usage, failures FROM totals, log_facts"
        " WHERE machine_id IS NOT NULL AND season = 'all' AND has_failure_log"
        " ORDER BY machine_id"
    )
    has_usage = machines["usage"] > 0
    machines["observed_rate"] = machines["failures"] / machines["usage"].where(has_usage)
    groups = [machines[~has_usage].assign(status="no_usage")]
    groups += [
        _shrink(peers, settings) for _, peers in machines[has_usage].groupby(["model", "unit"])
    ]
    rows = MACHINE_RANKING.frame(pd.concat([g for g in groups if len(g)] or groups))
    rows = rows.sort_values(["rate_ratio", "machine_id"], ascending=[False, True])
    rows["rank"] = rows["rate_ratio"].rank(method="first", ascending=False)
    # Shrinkage has already allowed for the number of machines, so each is judged alone.
    rows["flagged"] = rows["probability_worse"] > (1 + settings.confidence) / 2
    notes = {s: message(f"indicators.ranking.{s}") for s in set(rows["status"]) - {"ok"}}
    return {unmarked(MACHINE_RANKING): rows.assign(note=rows["status"].map(notes))}


def _shrink(peers: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    if len(peers) < 2 or not peers["failures"].any():
        return peers.assign(status="no_peers" if len(peers) < 2 else "no_failures")
    shrunk = shrink_rates(peers["failures"], peers["usage"], confidence=settings.confidence)
    rates = {"": shrunk.rate, "_low": shrunk.rate_low, "_high": shrunk.rate_high}
    return pd.DataFrame(
        {name: column.to_numpy() for name, column in peers.items()}
        | {f"shrunk_rate{side}": rate for side, rate in rates.items()}
        | {f"rate_ratio{side}": rate / shrunk.typical_rate for side, rate in rates.items()}
        | {"model_rate": shrunk.typical_rate, "probability_worse": shrunk.probability_worse}
        | {"status": "ok"},
        peers.index,
    )
