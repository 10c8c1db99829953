"""Each machine's own completeness, depth and service interval, over all its seasons."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...models.fleet.control import longest_service_interval
from ...models.fleet.shrinkage import shrink_rates, shrink_shares
from ...schemas.settings import Settings


def own_control(
    machines: pd.DataFrame,
    failures: pd.DataFrame,
    parts: dict[str, np.ndarray],
    *,
    evidence: float,
    failure_rate: float | None,
    settings: Settings,
) -> pd.DataFrame:
    """Estimates each machine's control, shrunk toward its model's.

    `parts` has the model's components with their `flow`, `is_monitored` and `units_pulled`.
    """
    counts = np.zeros((len(machines), len(parts["component"])))
    row = pd.Index(machines["machine_id"]).get_indexer(pd.Index(failures["machine_id"]))
    column = pd.Index(parts["component"]).get_indexer(pd.Index(failures["component"]))
    is_listed = (row >= 0) & (column >= 0)
    counts[row[is_listed], column[is_listed]] = failures["failures"].to_numpy()[is_listed]
    monitored = parts["is_monitored"]
    shares = parts["flow"] / parts["flow"].sum()
    typical, hits = float(shares[monitored].sum()), counts[:, monitored].sum(axis=1)
    own: dict[str, Any] = {"machine_id": machines["machine_id"].to_numpy()}
    own_weight = np.zeros(len(machines))
    if 1e-9 < typical < 1 - 1e-9:
        found = shrink_shares(
            hits, counts.sum(axis=1), typical, evidence, confidence=settings.confidence
        )
        limits, own_weight = (found.share, found.share_low, found.share_high), found.own_weight
    else:
        limits = (np.full(len(machines), round(typical)),) * 3
    for suffix, values in zip(("", "_low", "_high"), limits, strict=True):
        own[f"own_completeness{suffix}"] = values
    if typical > 0:
        # Each component's share of the failures leans on the model's as much as η does.
        own_shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        mixed = (own_weight[:, None] * own_shares + (1 - own_weight[:, None]) * shares)[
            :, monitored
        ]
        own["own_mean_units_pulled"] = mixed @ parts["units_pulled"][monitored] / mixed.sum(axis=1)
    if failure_rate:
        intervals = (
            longest_service_interval(
                settings.target_readiness,
                failure_rate=failure_rate * ratio,
                completeness=completeness,
                shift_hours=settings.mission_hours,
            )
            for ratio, completeness in zip(
                _rate_ratios(machines), own["own_completeness"], strict=True
            )
        )
        own["own_longest_service_interval_hours"] = [
            hours if math.isfinite(hours) else math.nan for hours in intervals
        ]
    return pd.DataFrame(own)


def _rate_ratios(machines: pd.DataFrame) -> np.ndarray:
    """Each machine's shrunk rate of technical failures, over that of its model."""
    hours, failures = (
        machines["hours"].to_numpy(float),
        machines["technical_failures"].to_numpy(float),
    )
    ratios, works = np.ones(len(hours)), hours > 0
    if works.sum() > 1 and failures[works].any():
        shrunk = shrink_rates(failures[works], hours[works])
        ratios[works] = shrunk.rate / shrunk.typical_rate
    return ratios
