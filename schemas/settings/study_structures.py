"""The settings of a redundant structure."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ...messages import message
from .base import Block, NonNegative, OpenProbability, Positive, Probability
from .study_base import FieldFed, Name, require_at_most, require_known, require_unique

MOST_STATES = 150  # the work grows with their cube

_NUMBERS_OF_EVENT = {
    "failure": ("failure_rate",),
    "detected_failure": ("failure_rate", "completeness"),
    "hidden_failure": ("failure_rate", "completeness"),
    "repair": ("repair_rate",),
}
_NUMBERS = ("failure_rate", "repair_rate", "completeness")


class TransitionSettings(Block):
    """An entry of a custom structure's `transitions`. It has a rate or an event."""

    source: Name = Field(alias="from")
    """The state that is left."""
    target: Name = Field(alias="to")
    """The state that is entered."""
    rate: NonNegative | None = None
    """A fixed rate, per h."""
    event: Literal["failure", "detected_failure", "hidden_failure", "repair"] | None = None
    """The event of one module whose rate this transition follows."""
    times: Positive = 1
    """Multiplies the rate, such as 2 where either of two modules may fail."""

    @model_validator(mode="after")
    def _rate_or_event(self) -> Self:
        if (self.rate is None) == (self.event is None):
            raise ValueError(message("studies.settings.rate_or_event"))
        if self.source == self.target:
            raise ValueError(message("studies.settings.same_state"))
        return self


class StructureSettings(FieldFed):
    """`[[structures]]`: like modules under built-in control. From the field, a module is one
    part of the component."""

    kind: Literal["single", "majority", "duplex", "primary_backup", "triplex", "custom"]
    """How the modules are arranged; custom takes your own states and transitions."""
    failure_rate: Positive | None = None
    """Failure rate of one module, per h."""
    repair_rate: NonNegative | None = None
    """Repair rate of the one crew (1 / mean repair time), per h."""
    completeness: Probability | None = None
    """Share of a module's failures that its control detects."""
    control_failure_rate: NonNegative = 0
    """Failure rate of one module's control equipment, per h."""
    false_alarm_rate: NonNegative = 0
    """Rate at which the control takes a sound module out of work, per h."""
    mission_hours: Positive | None = None
    """Length of this study's mission, h; by default, the workspace's."""
    horizon_hours: Positive | None = None
    """End of the curves over time, h; by default, twice the mean time to failure."""
    target_mttf_hours: Positive | None = None
    """Mean time to failure for which to find the least completeness, h."""
    target_reliability: OpenProbability | None = None
    """Reliability over the mission for which to find the least completeness."""
    target_availability: OpenProbability | None = None
    """Availability at the mission's end for which to find the least completeness."""
    states: list[Name] = []
    """A custom structure's states, at most 150. It starts in the first."""
    up: list[Name] = []
    """The states in which a custom structure works."""
    hidden: list[Name] = []
    """The states that hold a failure nobody knows of. Those that are not up are dangerous."""
    transitions: list[TransitionSettings] = []
    """A custom structure's transitions."""

    @property
    def numbers_used(self) -> list[str]:
        """Which of the module's three numbers the transitions depend on."""
        if self.kind != "custom":
            return list(_NUMBERS)
        used = {key for t in self.transitions if t.event for key in _NUMBERS_OF_EVENT[t.event]}
        return [key for key in _NUMBERS if key in used]

    @property
    def targets(self) -> dict[str, float]:
        """The targets that are set, by measure."""
        measures = ("mttf_hours", "reliability", "availability")
        return {m: target for m in measures if (target := getattr(self, f"target_{m}"))}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind == "custom":
            self._check_states()
            self._check_all_is_used()
        elif self.states or self.up or self.hidden or self.transitions:
            raise ValueError(message("studies.settings.needs_custom"))
        self.require(self.numbers_used)
        return self

    def _check_states(self) -> None:
        if not (self.states and self.up and self.transitions):
            raise ValueError(message("studies.settings.custom_incomplete"))
        require_at_most("states", len(self.states), MOST_STATES)
        require_unique("states", self.states)
        require_known("up", self.up, "state", self.states)
        require_known("hidden", self.hidden, "state", self.states)
        for number, step in enumerate(self.transitions, 1):
            ends = (step.source, step.target)
            require_known(f"transitions[{number}]", ends, "state", self.states)
        if self.states[0] not in self.up:
            raise ValueError(message("studies.settings.starts_down", state=self.states[0]))

    def _check_all_is_used(self) -> None:
        needs = {key: key for key in _NUMBERS}
        needs |= dict.fromkeys(("control_failure_rate", "false_alarm_rate"), "failure_rate")
        needs |= {f"target_{measure}": "completeness" for measure in self.targets}
        for key, number in needs.items():
            if getattr(self, key) and number not in self.numbers_used:
                raise ValueError(message("studies.settings.no_effect", key=key, number=number))
