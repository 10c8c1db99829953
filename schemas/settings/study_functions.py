"""The settings of a graph of modules, with its functions, hazards and events."""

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
    fed_by_any: list[Name] = []
    """Modules of which it needs any one, such as a pump and its bypass."""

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


class _Logged(Block):
    name: Name
    """Its name in the results."""
    logged_as: list[Name] | None = None
    """Beginnings of words that mark it in a failure's `failure_mode` or `note`, to count it in the
    log. By default it is sought among the stops that cost enough; `[]` leaves it unchecked."""


class HazardSettings(_Logged):
    """An entry of a function graph's `hazards`."""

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


class HandlerSettings(Block):
    """An entry of an event's `handlers`, such as an extinguisher."""

    name: Name
    """Its name in the results."""
    stops: Probability
    """Chance that it stops the event, if all that it needs works."""
    needs: list[Name] = []
    """What must work, written as an event's inputs are. An event here must not have happened."""


class EventSettings(_Logged):
    """An entry of a function graph's `events`."""

    inputs: list[Name] = []
    """What sets it off: `module:…` for a module's own failure, `element:…` for that of any one of
    its copies, `function:…` for a lost function, or `event:…`. With none, it comes from outside."""
    gate: Literal["any", "all"] = "any"
    """Whether any one of the inputs is enough, or all are needed."""
    chance: Probability = 1
    """Chance that it then happens; for an outside event, its chance in a mission."""
    cost: NonNegative = 0
    """Its own cost each time, in your currency. Costs add along a chain."""
    handlers: list[HandlerSettings] = []
    """What may stop it."""

    @model_validator(mode="after")
    def _has_a_cause(self) -> Self:
        if not self.inputs and "chance" not in self.model_fields_set:
            raise ValueError(message("studies.settings.event_without_cause"))
        require_unique("handlers", (handler.name for handler in self.handlers))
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
    events: list[EventSettings] = []
    """Chains of events that failures set off."""
    handler_stops: Probability | None = None
    """A handler to try on each event, as the chance that it stops it. It needs nothing."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("modules", "functions", "hazards", "events"):
            require_unique(key, (entry.name for entry in getattr(self, key)))
        feeders = {module.name: module.fed_by + module.fed_by_any for module in self.modules}
        for number, module in enumerate(self.modules, 1):
            for key in ("fed_by", "fed_by_any"):
                require_known(f"modules[{number}].{key}", getattr(module, key), "module", feeders)
        for key in ("functions", "hazards"):
            for number, entry in enumerate(getattr(self, key), 1):
                require_known(f"{key}[{number}].modules", entry.modules, "module", feeders)
        if cycle := _cycle_in(feeders):
            raise ValueError(message("studies.settings.cycle", cycle=cycle))
        self._check_events()
        return self

    def _check_events(self) -> None:
        chains = {f"event:{event.name}": list(event.inputs) for event in self.events}
        known = [
            f"{kind}:{module.name}" for kind in ("module", "element") for module in self.modules
        ]
        known += [*(f"function:{function.name}" for function in self.functions), *chains]
        for number, event in enumerate(self.events, 1):
            require_known(f"events[{number}].inputs", event.inputs, "input", known)
            for nth, handler in enumerate(event.handlers, 1):
                place = f"events[{number}].handlers[{nth}].needs"
                require_known(place, handler.needs, "input", known)
                chains[f"event:{event.name}"] += handler.needs
        if cycle := _cycle_in(chains):
            raise ValueError(message("studies.settings.event_cycle", cycle=cycle))


def _cycle_in(before: dict[str, list[str]]) -> str | None:
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        return " → ".join(error.args[1])
    return None
