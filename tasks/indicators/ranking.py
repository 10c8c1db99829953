"""Ranks the machines by their last two seasons' failure rates, shrunk toward their like's."""

import re

import pandas as pd

from ...messages import message
from ...models.fleet.shrinkage import shrink_rates
from ...schemas.names import NO_MODEL, name_key
from ...schemas.results.readiness import MACHINE_RANKING
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..prepare.stops.tables import LOG_FACTS
from ..prepare.windows.tables import MACHINE_SEASONS
from ..tables import unmarked


@step(
    "steps.rank_machines",
    reads=[MACHINE_SEASONS, LOG_FACTS],
    settings=["confidence"],
    writes=[unmarked(MACHINE_RANKING)],
)
def rank_machines(tables: Inputs, settings: Settings) -> Outputs:
    machines = tables.frame("recent_seasons.sql")
    is_unknown = machines["model"] == NO_MODEL
    like = machines["model"].mask(is_unknown, machines["machine_id"][is_unknown].map(_series_of))
    has_usage = machines["usage"] > 0
    machines["observed_rate"] = machines["failures"] / machines["usage"].where(has_usage)
    groups = [machines[~has_usage].assign(status="no_usage")]
    alike = machines[has_usage].groupby([like[has_usage], is_unknown[has_usage], "unit"])
    groups += [_shrink(peers, settings) for _, peers in alike]
    rows = MACHINE_RANKING.frame(pd.concat([g for g in groups if len(g)] or groups))
    is_unplaced = rows["machine_id"].isin(machines["machine_id"][like == ""])
    rows["status"] = rows["status"].mask(is_unplaced & (rows["status"] == "ok"), "model_unknown")
    rows = rows.sort_values(["rate_ratio", "machine_id"], ascending=[False, True])
    rows["rank"] = rows["rate_ratio"].rank(method="first", ascending=False)
    # Shrinkage has already allowed for the number of machines, so each is judged alone.
    rows["flagged"] = (rows["probability_worse"] > (1 + settings.confidence) / 2) & ~is_unplaced
    notes = {s: message(f"indicators.ranking.{s}") for s in set(rows["status"]) - {"ok"}}
    return {unmarked(MACHINE_RANKING): rows.assign(note=rows["status"].map(notes))}


def _series_of(name: str) -> str:
    """What the names of like machines share, as Tractor 1 and Tractor 12 do; "" for 7 or B."""
    key = name_key(name)
    series = re.sub(r"\d+(?=\D*$)", "#", key)
    return series if len(key) > 1 and any(map(str.isalpha, key)) else ""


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
