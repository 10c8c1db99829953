"""One cohort's row of `spares_forecast`. It is made in the cohort's batch, which has the fit."""

import math
from typing import Any

from ...messages import message
from ...models.life import LifeFit, forecast_spares
from ...models.life.lives import Array


def spares_row(
    fit: LifeFit,
    age: Array,
    usage_ahead: Array,
    count: Array,
    *,
    horizon_days: float | None,
    service_level: float,
    confidence: float,
) -> dict[str, Any]:
    """The three arrays describe the parts in service."""
    row = {"horizon_days": horizon_days, "service_level": service_level}
    if count.sum() == 0:
        return row | {"status": "no_horizon", "note": message("life.spares.no_horizon")}
    forecast = forecast_spares(
        fit, age, usage_ahead, count=count, service_level=service_level, confidence=confidence
    )
    return row | {
        "horizon": math.fsum((usage_ahead * count).tolist()) / count.sum(),
        "parts_in_service": int(count.sum()),
        "distribution": fit.distribution,
        "expected_failures": forecast.failures,
        "stock": forecast.stock,
        "status": forecast.status,
        "note": forecast.note,
    }
