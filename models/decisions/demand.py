"""The parts that a cohort will use over the horizon, under its replacement policy."""

from __future__ import annotations

import numpy as np

from ..life.data.in_service import InService
from ..life.laws.tabulated import Law, TabulatedLaw
from ..numerics.arrays import Array
from .policy import Policy
from .renewal import AgeLimitedFleet, Counts, Fleet, UnagedFleet


class Outlook:
    """Counts the parts that will be used over the horizon, under any life law.

    `earlier` marks some of the parts, which then follow the given law until they fail.
    """

    def __init__(
        self, parts: InService, policy: Policy, earlier: tuple[Array, Law] | None = None
    ) -> None:
        self.policy, self.usage_ahead = policy, float(parts.horizon @ parts.number)
        self.reach = float(np.max(parts.age + parts.horizon, initial=0)) * 1.1
        self._fleets: list[Fleet | UnagedFleet] = []
        self._planned = policy.planned_rate * self.usage_ahead
        if policy.basis == "age":
            parts = self._limit_ages(parts, policy.period)
        elif policy.changes:
            parts = self._change_sets(parts, *policy.changes)
        is_unaged = parts.hidden_to > parts.hidden_from
        is_ahead = parts.horizon * parts.number > 0
        is_earlier, earlier_law = earlier or (np.zeros(len(is_ahead), bool), None)
        if len((unaged := parts.where(is_ahead & is_unaged)).age):
            self._fleets.append(UnagedFleet(*unaged[1:]))
        for rows, first_law in ((is_earlier, earlier_law), (~is_earlier, None)):
            if len((known := parts.where(is_ahead & ~is_unaged & rows)).age):
                self._fleets.append(Fleet(known.age, known.horizon, known.number, first_law))

    def _limit_ages(self, parts: InService, limit: float) -> InService:
        """Takes the parts that are replaced by age out of `parts`, by ending their horizon."""
        follows = (parts.age <= self.policy.lapsed_after) & (parts.horizon * parts.number > 0)
        if follows.any():
            # A part fitted before the log is taken to have been changed on time since.
            is_unaged = parts.hidden_to > parts.hidden_from
            age = np.where(
                is_unaged, parts.hidden_to % limit + parts.age - parts.hidden_to, parts.age
            )
            rows = age[follows], parts.horizon[follows], parts.number[follows]
            self._fleets.append(AgeLimitedFleet(*rows, limit))
        return parts._replace(horizon=parts.horizon * ~follows)

    def _change_sets(self, parts: InService, machine: Array, usage_ahead: Array) -> InService:
        """Ends each part's horizon at its machine's first change, and adds the new sets."""
        size = max(parts.machine.max(initial=0), machine.max(initial=0)) + 1
        positions, horizon = np.bincount(parts.machine, parts.number, size), np.zeros(size)
        horizon[parts.machine] = parts.horizon
        is_ahead = (usage_ahead <= horizon[machine]) & (horizon[machine] > 0)
        machine, usage_ahead = machine[is_ahead], usage_ahead[is_ahead]
        is_last = np.diff(machine, append=-1) != 0
        used = np.where(is_last, horizon[machine], np.roll(usage_ahead, -1)) - usage_ahead
        if used.any():
            self._fleets.append(Fleet(0 * used, used, positions[machine]))
        self._planned += float(positions[machine].sum())
        np.minimum.at(horizon, machine, usage_ahead)
        return parts._replace(horizon=horizon[parts.machine])

    def counts(self, law: Law) -> Counts:
        policy = self.policy
        renewed, rate = max(policy.renewed_per_failure, 1e-5), policy.competing_rate
        if renewed != 1 or rate:
            # A part leaves by its own failure, with a neighbour's, or at some other time.
            failing = law.cumulative_hazard
            law = TabulatedLaw(lambda usage: renewed * failing(usage) + rate * usage, self.reach)
        found = np.sum([fleet.counts(law) for fleet in self._fleets], axis=0)
        removed, variance, planned = found.tolist()
        failures = max(removed - rate * self.usage_ahead, 0) / renewed
        if renewed != 1 or rate:
            # The fewer of the failures that renew a part, the nearer they are to Poisson's.
            share = min(renewed, 1) * failures * renewed / max(removed, 1e-300)
            variance = failures * (1 + share * (variance / max(removed, 1e-300) - 1))
        planned += self._planned + policy.sound_per_failure * failures
        return Counts(failures, variance, planned)
