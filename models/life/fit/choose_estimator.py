"""Chooses the estimator that a cohort's log allows, and gives the lives or histories for it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....messages import message
from ...numerics.arrays import Array
from ..data.histories import Histories
from ..data.in_service import InService
from ..data.lives import Lives
from ..data.removal_log import MATERIAL_SHARE, PartLog, Spans, Watched, simplest
from ..laws.distributions import Exponential, Weibull
from .confidence_region import maximise
from .likelihood import FEWEST_FAILURES, likelihood_of
from .parametric import LifeFit, join_notes

# The log-likelihood by which one reading must beat another to be clearly better.
_CLEAR_LEAD = 3
# From this share, it hardly matters which failures go unnamed.
_NEARLY_ALL_NAMED = 0.95
_FEWEST_NAMED = 20
_OLD_MEAN_LIVES = 8
_OVERDUE_PERIODS = 1.5


@dataclass(frozen=True, eq=False)
class InterpretedLog:
    """One way to read a log.

    `original_parts` says whether machines first watched in mid-life still had their original
    parts; None if nobody knows. With `as_old`, a repair leaves the part's age as it was. With
    `trusts_services`, a part fitted before its machine's first window was still there as it opened.
    """

    log: PartLog
    original_parts: bool | None = None
    as_old: bool = False
    trusts_services: bool = False

    def _share(self, removals: Array, of: Array | bool = True) -> float:
        counted = self.log.is_watched & of
        return float((removals & counted).sum() / max(counted.sum(), 1))

    @cached_property
    def _only_repairs(self) -> bool:
        """Whether parts are hardly ever replaced, so that each is as old as its set."""
        return self.as_old and self._share(~self.log.is_repair, self.log.failed) < MATERIAL_SHARE

    @cached_property
    def _breaks_pooling(self) -> bool:
        """Whether many parts are renewed other than by their own failure or a set's change."""
        log = self.log
        in_part = ~log.failed & ~log.of_whole_set
        with_its_set = log.failed & log.of_whole_set & log.has_sound_neighbour
        return self.as_old or self._share(in_part | with_its_set) > 0.1 * self._share(log.failed)

    @cached_property
    def is_pooled(self) -> bool:
        return self.log.lacks_positions and not self._breaks_pooling

    @property
    def guesses_positions(self) -> bool:
        """Whether the lives rest on taking the oldest part, since nothing better applies."""
        return self.log.lacks_positions and not self.is_pooled and not self._only_repairs

    @cached_property
    def _original(self) -> Array:
        """For each span, whether its parts are taken to have lasted until the first window."""
        original = self.as_old if self.original_parts is None else self.original_parts
        return original | (self.trusts_services & self.spans.follows_removal)

    @cached_property
    def spans(self) -> Spans:
        if self.is_pooled:
            return self.log.set_spans
        return self.log.position_spans(~self.log.is_repair) if self.as_old else self.log.life_spans

    def _is_unaged(self, seen: Watched) -> Array:
        hidden_from, hidden_to = self.log.hidden_ages(self.spans, seen, original=self._original)
        return hidden_to > hidden_from

    def _is_from_before_log(self, seen: Watched) -> Array:
        return self._is_unaged(seen) & ~self.spans.follows_removal[seen.span]

    @cached_property
    def _replaced_early(self) -> bool:
        """Whether sound parts are replaced, as they then were before the log too, unseen."""
        return self._share(~self.log.failed) >= MATERIAL_SHARE

    @cached_property
    def _leaves_out_unaged(self) -> bool:
        if self.original_parts is False and not self.is_pooled:
            return True
        if not self._replaced_early:
            return False
        seen = self.log.watched(self.spans)
        return self._histories(seen, ~self._is_from_before_log(seen)).failures >= FEWEST_FAILURES

    @property
    def doubts_ages(self) -> bool:
        """Whether some ages rest on an assumption that the log itself speaks against."""
        if self.as_old:
            is_late = self.original_parts is None and self.log.window_start.any()
            return bool(is_late) and (self._replaced_early or not self._only_repairs)
        if self._replaced_early and not self._leaves_out_unaged:
            return bool(self._is_from_before_log(self.log.watched(self.spans)).any())
        return False

    def _histories(self, seen: Watched, keep: Array) -> Histories:
        seen = Watched(*(column[keep] for column in seen))
        if self.is_pooled:
            return self.log.pooled_histories(seen, original=self._original)
        return self.log.named_histories(self.spans, seen, original=self._original)

    def histories(
        self,
        since: Array | None = None,
        until: Array | None = None,
        fitted_since: Array | None = None,
        fitted_before: Array | None = None,
    ) -> Histories:
        """What was watched, or the parts that were fitted, after or before each machine's age."""
        spans, seen = self.spans, self.log.watched(self.spans, since, until)
        keep = ~(self._is_from_before_log(seen) & self._leaves_out_unaged)
        if since is not None and not self.is_pooled:
            # The unaged terms cannot say that a part has already lasted some time under watch.
            keep &= ~self._is_unaged(seen) | (seen.start == self.log.window_start[seen.window])
        if fitted_since is not None:
            keep &= (spans.fitted_at >= fitted_since[spans.machine])[seen.span]
        if fitted_before is not None:
            keep &= (spans.fitted_at < fitted_before[spans.machine])[seen.span]
        return self._histories(seen, keep)

    @cached_property
    def observed(self) -> Lives:
        """The lives or histories behind the survival curve."""
        return simplest(replace(self.histories(), failures_left_out=self.failures_left_out))

    @cached_property
    def failures_left_out(self) -> int:
        """The number of failures left out, of parts from before the log and of unknown age."""
        if not self._leaves_out_unaged:
            return 0
        seen = self.log.watched(self.spans)
        return self._histories(seen, self._is_from_before_log(seen)).failures

    @cached_property
    def lives(self) -> Lives:
        """The lives to fit: `observed`, or the named failures alone if they tell more."""
        observed, log = self.observed, self.log
        if not (isinstance(observed, Histories) and self.is_pooled and log.is_named.any()):
            return observed
        named = _named_at_random(log, self.original_parts or None)
        # Naming may instead have begun on some day, or be the habit on some machines.
        named = named or _named_at_random(log.from_first_named(), None)
        is_better = named and named.shows_shape and named.young_failures > observed.young_failures
        return simplest(named) if named and is_better else observed

    @cached_property
    def is_as_traced(self) -> bool:
        """Whether the lives are simply those from each removal at a position to the next."""
        if self.is_pooled or self.as_old:
            return False
        return not self._is_unaged(self.log.watched(self.spans)).any()

    @property
    def has_repairs(self) -> bool:
        return bool((self.log.is_repair & self.log.is_watched).any())

    @property
    def repairs(self) -> str | None:
        """What a repair is taken to do: as_old or as_new. None where none was watched."""
        if not self.has_repairs:
            return None
        return "as_old" if self.as_old else "as_new"

    def outlives(self, replace_every: float) -> bool:
        """Whether much was watched of parts that should have been replaced long before."""
        spans = self.log.set_spans if self.log.lacks_positions else self.log.life_spans
        seen = self.log.watched(spans)
        late = np.maximum(spans.fitted_at[seen.span], self.log.window_start[seen.window])
        overdue = np.maximum(seen.end - late - _OVERDUE_PERIODS * replace_every, 0)
        return bool(overdue @ spans.number[seen.span] > MATERIAL_SHARE * self.log.watched_usage)

    @cached_property
    def doubts(self) -> dict[str, str]:
        """The note for each status that this reading's assumptions call for."""
        found = {"guessed_positions": self.guesses_positions, "doubtful_ages": self.doubts_ages}
        return {name: message(f"doubts.code.{name}") for name, holds in found.items() if holds}

    def marked(self, fit: LifeFit) -> LifeFit:
        status = next(iter(self.doubts), "ok") if fit.status == "ok" else fit.status
        return replace(fit, status=status, note=join_notes(fit.note, *self.doubts.values()))

    def in_service(self, horizon: Array) -> InService:
        """The parts now fitted.

        `horizon` is each machine's usage ahead; NaN for one that is out of service.
        """
        log, spans = self.log, self.spans
        rows = np.isinf(spans.end) & ~np.isnan(horizon[spans.machine])
        machine, fitted_at = spans.machine[rows], spans.fitted_at[rows]
        age, last = np.maximum(log.usage_now[machine] - fitted_at, 0), log.last_window[machine]
        unwatched = np.maximum(log.window_start[last] - fitted_at, 0)
        hidden_from = unwatched * (self._original[rows] & log.is_first_window[last])
        is_watched_now = log.window_end[last] >= log.usage_now[machine]
        hidden_to = np.where(is_watched_now & (not self.is_pooled), unwatched, age)
        if self._only_repairs:
            hidden_to = hidden_from
        return InService(machine, age, horizon[machine], spans.number[rows], hidden_from, hidden_to)


def _named_at_random(log: PartLog, original: bool | None) -> Histories | None:
    """The histories of the named failures, if they are enough and do not come in runs."""
    is_named = ~log.is_guess[log.failed & log.is_watched]
    if is_named.sum() < _FEWEST_NAMED:
        return None
    share = float(is_named.mean())
    if share < _NEARLY_ALL_NAMED:
        correlation = np.corrcoef(is_named[1:], is_named[:-1])[0, 1]
        if correlation * np.sqrt(len(is_named)) > 2.5:
            return None
    named = InterpretedLog(log.without_guesses(), original).histories()
    return named.thinned(share) if share < 1 else named


def read_log(
    log: PartLog,
    *,
    original_parts: bool | None = None,
    repairs: str | None = None,
    held_shape: float | None = None,
) -> InterpretedLog:
    """The reading that the settings ask for, or else the one that the failures speak for."""
    reading = _with_repairs(log, original_parts, repairs, held_shape)
    if reading.as_old or original_parts:
        return reading
    if not (reading.is_pooled or log.is_watched.all()):
        reading = _with_services(reading, held_shape)
    return _with_machine_ages(reading, held_shape) if np.any(log.has_no_age) else reading


def _with_services(wary: InterpretedLog, held_shape: float | None) -> InterpretedLog:
    """Trusts a service before the failure log to date its part, unless failures refute it."""
    trusting = replace(wary, trusts_services=True)
    return wary if _lead(wary, trusting, held_shape) > _CLEAR_LEAD else trusting


def _lead(reading: InterpretedLog, other: InterpretedLog, held_shape: float | None) -> float:
    """How much better `reading` fits than `other`.

    In log-likelihood; NaN unless both readings keep the same failures, and enough of them.
    """
    first, second = reading.observed.started, other.observed.started
    if first.failures != second.failures or first.failures < FEWEST_FAILURES:
        return np.nan
    return _log_likelihood(first, held_shape) - _log_likelihood(second, held_shape)


def _with_machine_ages(new: InterpretedLog, held_shape: float | None) -> InterpretedLog:
    """Takes machines of no known age as new, unless their first failures speak against it."""
    usage_per_failure = new.log.watched_usage / max(new.observed.failures, 1)
    log = replace(new.log, usage_before_log=_OLD_MEAN_LIVES * usage_per_failure)
    old = replace(new, log=log)
    lead = _lead(old, new, held_shape)
    # Old machines' unnamed failures look just like those of new parts that do not age. So a shape
    # is read from them only if the machines are clearly new.
    return old if lead > (-_CLEAR_LEAD if new.is_pooled else _CLEAR_LEAD) else new


def _with_repairs(
    log: PartLog, original_parts: bool | None, repairs: str | None, held_shape: float | None
) -> InterpretedLog:
    """Takes repairs as new, unless `repairs` says `as_old` or the failures clearly do."""
    as_new = InterpretedLog(log, original_parts)
    if repairs == "as_new" or not as_new.has_repairs:
        return as_new
    as_old = InterpretedLog(log, original_parts, as_old=True)
    if repairs == "as_old":
        return as_old
    # Likelihoods compare only on the same failures, each at a position that both take as known.
    rival = (
        InterpretedLog(log.with_positions_taken(), original_parts)
        if as_old.guesses_positions
        else as_new
    )
    old, new = as_old.observed.started, rival.observed.started
    if old.failures != new.failures:
        old, new = (InterpretedLog(rival.log, True, way).observed.started for way in (True, False))
    if old.failures != new.failures:
        # A failure at the very usage of a repair counts only if the part kept its age.
        old = old.where((old.usage - old.entry > 1e-8 * old.usage) | ~old.failed)
    if min(old.failures, new.failures) < FEWEST_FAILURES:
        return as_new
    lead = _log_likelihood(old, held_shape) - _log_likelihood(new, held_shape)
    return as_old if lead > _CLEAR_LEAD else as_new


def _log_likelihood(lives: Lives, held_shape: float | None) -> float:
    is_steady = isinstance(lives, Histories) and not (held_shape or lives.shows_shape)
    found = None if is_steady else maximise(likelihood_of(Weibull, lives), 0.95, held_shape)
    found = found or maximise(likelihood_of(Exponential, lives), 0.95)
    return found.log_likelihood if found else np.nan
