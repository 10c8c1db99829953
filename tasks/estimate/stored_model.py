"""A cohort's row of `cohort_models`: how it is written, and how the decisions read it back."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from ...models import Estimate, LifeFit
from ...models.life.fit.change import recent_lives
from ...models.life.fit.choose_estimator import InterpretedLog
from ...models.life.fit.cohort_model import WHOLE_LOG, CohortModel
from ...models.life.laws.distributions import Weibull
from ...models.life.laws.rivals import RivalLaw
from .cohort_logs import Evidence
from .fit_rows import Rows


def model_row(model: CohortModel, reading: InterpretedLog | None) -> Rows:
    names = "distribution", "shape", "scale", "shape_source", "period", "status", "note"
    row = {name: getattr(model, name) for name in names} | {"base_distribution": model.base}
    if math.isnan(model.shape.value):
        row["shape_source"] = None
    if rival := model.rival:
        row["rival_parameters"] = json.dumps(rival.parameters)
        row["rival_edges"] = json.dumps(rival.edges) if rival.edges else None
    if earlier := model.earlier_law:
        row |= {"earlier_shape": earlier.slope, "earlier_scale": math.exp(earlier.log_scale)}
    if reading:
        row |= {
            "repairs": reading.repairs,
            "original_parts": reading.original_parts,
            "trusts_services": reading.trusts_services,
            "usage_before_log": reading.log.usage_before_log or None,
        }
    return row


def model_of(row: Rows) -> CohortModel:
    rival, earlier = None, None
    if row["rival_parameters"]:
        edges = tuple(map(tuple, json.loads(row["rival_edges"] or "[]")))
        rival = RivalLaw(row["distribution"], json.loads(row["rival_parameters"]), edges)
    if row["earlier_scale"]:
        earlier = Weibull.from_parameters(row["earlier_shape"], row["earlier_scale"])
    *shape, scale = (
        math.nan if row[name] is None else row[name]
        for name in ("shape", "shape_low", "shape_high", "scale")
    )
    fit = row["base_distribution"], row["status"], row["note"] or "", Estimate(*shape), scale
    return CohortModel(*fit, row["shape_source"] or "fitted", rival, row["period"], earlier)


@dataclass
class StoredModel:
    """A row of `cohort_models`, with a look-up of the cohort's log for whatever needs it."""

    row: Rows
    evidence_of: Callable[[str], Evidence]
    confidence: float

    @cached_property
    def model(self) -> CohortModel:
        return model_of(self.row)

    @cached_property
    def evidence(self) -> Evidence:
        return self.evidence_of(self.row["cohort"])

    @cached_property
    def reading(self) -> InterpretedLog | None:
        """The log, under the assumptions that the fit made."""
        row, log = self.row, self.evidence.log
        return log and InterpretedLog(
            replace(log.parts, usage_before_log=row["usage_before_log"] or 0.0),
            row["original_parts"],
            as_old=row["repairs"] == "as_old",
            trusts_services=bool(row["trusts_services"]),
        )

    @cached_property
    def fit(self) -> LifeFit:
        """The base fit, ready to give limits."""
        model, log = self.model, self.evidence.log
        if log and self.reading and model.period != WHOLE_LOG:
            lives = recent_lives(self.reading, model.period, log.usage_year_ago)
        else:
            lives = self.evidence.lives(self.reading)
        return model.fit_on(lives, self.confidence)
