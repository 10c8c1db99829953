"""The settings of a graph of modules, with its functions and hazards."""

from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...messages import message
from .base import Block, NonNegative, Positive, Probability
from .study_base import FieldFed, Name, require_known, require_unique


class BlockerSettings(Block):
    """A blocking module, such as a shear bolt or a relief valve."""

    stops: Probability
    """Chance that it stops a failure of the module it guards."""
    transmits: Probability
    """Chance that it does not itself interrupt the module's work during the mission."""


class ModuleSettings(FieldFed):
    """An entry of a function graph's `modules`. From the field, one copy is all the component's
    parts in series."""

    reliability: Probability | None = None
    """Chance that one copy works throughout the mission."""
    failure_rate: NonNegative | None = None
    """Failure rate of one copy, in place of reliability, per h."""
    fed_by: list[Name] = []
    """The modules that this one needs."""
    copies: Annotated[int, Field(ge=1, le=100)] = 1
    """Like elements under load, of which one is enough."""
    blocker: BlockerSettings | None = None
    """The blocking module that is fitted to it."""
    signals: list[Name] = []
    """Signals that it uses, for coupling. If no module lists any, they are the graph's links."""

    @model_validator(mode="after")
    def _one_number(self) -> Self:
        if self.reliability is not None and self.failure_rate is not None:
            raise ValueError(message("studies.settings.reliability_or_rate"))
        if self.failure_rate is None:
            self.require(["reliability"])
        return self


class FunctionSettings(Block):
    """An entry of a function graph's `functions`."""

    name: Name
    """Its name in the results."""
    modules: Annotated[list[Name], Field(min_length=1)]
    """Its own modules. It also needs all that feed them."""
    weight: Positive = 1
    """Its importance, relative to the other functions."""


class HazardSettings(Block):
    """An entry of a function graph's `hazards`."""

    name: Name
    """Its name in the results."""
    kind: Literal["module", "element", "joint"] = "module"
    """What sets it off: a module's failure, the failure of any one of a module's copies, or the
    failure of all of several modules."""
    modules: list[Name]
    """The one module, or for a joint hazard the several."""
    cost: NonNegative
    """Cost each time it happens, in your currency."""

    @model_validator(mode="after")
    def _count(self) -> Self:
        require_unique("modules", self.modules)
        if self.kind == "joint" and len(self.modules) < 2:
            raise ValueError(message("studies.settings.joint_hazard"))
        if self.kind != "joint" and len(self.modules) != 1:
            raise ValueError(message("studies.settings.single_hazard"))
        return self


class FunctionGraphSettings(Block):
    """`[[function_graphs]]`: a machine's modules, the functions they serve and their hazards."""

    name: Name
    """Its name in the results."""
    mission_hours: Positive | None = None
    """Length of this study's mission, h; by default, the workspace's."""
    modules: Annotated[list[ModuleSettings], Field(min_length=1)]
    """The modules, which fail independently."""
    functions: Annotated[list[FunctionSettings], Field(min_length=1)]
    """What the machine does."""
    hazards: list[HazardSettings] = []
    """Costly events that failures set off."""
    protection: BlockerSettings | None = None
    """A blocking module to try on each unguarded module. Without it, only duplication is ranked."""
    output_value: NonNegative | None = None
    """Worth of a mission's full output, in the hazards' currency. Without it, the ranking gives
    equal weight to all the lost output and all the hazard cost."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Seed of the Monte Carlo cross-check of blocking modules."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("modules", "functions", "hazards"):
            require_unique(key, (entry.name for entry in getattr(self, key)))
        feeders = {module.name: module.fed_by for module in self.modules}
        for number, module in enumerate(self.modules, 1):
            require_known(f"modules[{number}].fed_by", module.fed_by, "module", feeders)
        for key in ("functions", "hazards"):
            for number, entry in enumerate(getattr(self, key), 1):
                require_known(f"{key}[{number}].modules", entry.modules, "module", feeders)
        try:
            TopologicalSorter(feeders).prepare()
        except CycleError as error:
            cycle = " → ".join(error.args[1])
            raise ValueError(message("studies.settings.cycle", cycle=cycle)) from None
        return self
