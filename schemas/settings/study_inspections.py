"""The settings of an inspection study."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from ...messages import message
from .base import Block, NonNegative, Positive, Probability
from .study_base import FieldFed, Name, require_at_most, require_known, require_unique

SEARCHED_PROGRAMME = "best"
MOST_FAULTS = MOST_CHECKS = 500
MOST_SEARCHED_FAULTS, MOST_SEARCHED_CHECKS = 100, 50


class FaultSettings(FieldFed):
    """An entry of an inspection's `faults`. From the field, it is the failure of any one of the
    component's parts."""

    mtbf_hours: Positive | None = None
    """Mean working time until this fault arises, h."""
    repair_hours: NonNegative | None = None
    """Mean time that the diagnosis of this fault costs, right or wrong, h."""
    fails: list[Name]
    """The checks that should fail when the machine has this fault."""
    prior: Probability = 0
    """Chance that the machine starts with this fault."""
    life_shape: Annotated[float, Field(ge=0.2, le=20)] = 1
    """Weibull shape of the time to this fault, in the simulation only; 1 is exponential."""
    repair_cv: Annotated[float, Field(ge=0, le=5)] = 0
    """Coefficient of variation of a lognormal repair time, in the simulation only."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.name == "sound":
            raise ValueError(message("studies.settings.fault_named_sound"))
        self.require(("mtbf_hours", "repair_hours"))
        return self


class CheckSettings(Block):
    """An entry of an inspection's `checks`."""

    name: Name
    """Its name in faults and programmes."""
    hours: NonNegative
    """Time that the check takes, h."""
    false_alarm: Probability = 0
    """Chance that it fails when it should pass (α)."""
    miss: Probability = 0
    """Chance that it passes when it should fail (β)."""


def _diagnosis_or_step(value: Any, _: ValidatorFunctionWrapHandler) -> "str | StepSettings":
    """Validates an outcome as a name or as a step.

    Left to Pydantic, one mistake would give two errors.
    """
    if isinstance(value, dict | StepSettings):
        return StepSettings.model_validate(value)
    if isinstance(value, str):
        return value
    raise ValueError(message("studies.settings.programme_branch"))


class StepSettings(Block):
    """A step of a programme. Each outcome leads to "sound", a fault's name or a further step."""

    check: Name
    """The check to make."""
    passed: Annotated["str | StepSettings", WrapValidator(_diagnosis_or_step)] = Field(alias="pass")
    """What follows if it passes."""
    failed: Annotated["str | StepSettings", WrapValidator(_diagnosis_or_step)] = Field(alias="fail")
    """What follows if it fails."""

    def walk(self, place: str) -> Iterator[tuple[str, "str | StepSettings"]]:
        """This step and all that follow it, each with its key."""
        yield place, self
        for key, branch in (("pass", self.passed), ("fail", self.failed)):
            if isinstance(branch, str):
                yield f"{place}.{key}", branch
            else:
                yield from branch.walk(f"{place}.{key}")


class InspectionSettings(Block):
    """`[[inspections]]`: a machine that is inspected after each period of work."""

    name: Name
    """Its name in the results."""
    period_hours: Positive
    """Working time between inspections, or its mean, h."""
    period_law: Literal["fixed", "exponential"] = "fixed"
    """Whether the period is always the same or is exponentially distributed."""
    return_hours: NonNegative = 0
    """Time to return to work after the diagnosis "sound", h."""
    faults: Annotated[list[FaultSettings], Field(min_length=1)]
    """The faults that the machine may have, one at a time: at most 500, or 100 with search."""
    checks: Annotated[list[CheckSettings], Field(min_length=1)]
    """The checks that a programme may use: at most 500, or 50 with search."""
    programmes: dict[str, StepSettings] = {}
    """Decision trees to compare, by name."""
    search: bool = True
    """Whether to search for the best programme too. It is published under the name best."""
    simulated_inspections: Annotated[int, Field(ge=0, le=1_000_000)] = 30_000
    """Length of each programme's simulation, at most 1,000,000; 0 turns it off."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Seed of the simulation."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        faults, checks = [f.name for f in self.faults], [c.name for c in self.checks]
        require_at_most("faults", len(faults), MOST_FAULTS)
        require_at_most("checks", len(checks), MOST_CHECKS)
        if self.search and (
            len(faults) > MOST_SEARCHED_FAULTS or len(checks) > MOST_SEARCHED_CHECKS
        ):
            raise ValueError(
                message(
                    "settings.too_large_to_search",
                    faults=MOST_SEARCHED_FAULTS,
                    checks=MOST_SEARCHED_CHECKS,
                )
            )
        require_unique("faults", faults)
        require_unique("checks", checks)
        for number, fault in enumerate(self.faults, 1):
            require_known(f"faults[{number}].fails", fault.fails, "check", checks)
        if sum(fault.prior for fault in self.faults) > 1 + 1e-9:
            raise ValueError(message("studies.settings.priors"))
        if self.search and SEARCHED_PROGRAMME in self.programmes:
            raise ValueError(message("studies.settings.programme_named_best"))
        if not (self.search or self.programmes):
            raise ValueError(message("studies.settings.no_programme"))
        for name, programme in self.programmes.items():
            for place, node in programme.walk(f"programmes.{name}"):
                if isinstance(node, str):
                    require_known(place, [node], "fault", ["sound", *faults])
                else:
                    require_known(f"{place}.check", [node.check], "check", checks)
        return self
