"""A machine as a graph of modules that serve weighted functions and set off hazards and events."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import Literal, get_args

from ..numerics.guards import (
    require_known,
    require_list,
    require_non_negative,
    require_positive,
    require_probability,
    require_unique,
)
from .blocking import Blocker
from .events import Event, references_of
from .failure_logic import FailureLogic

HazardKind = Literal["module", "element", "joint"]


@dataclass(frozen=True)
class Module:
    """`copies` like elements under load, each of this `reliability`, of which one is enough.

    It needs all the modules of `fed_by`, and any one of `fed_by_any`.
    """

    name: str
    reliability: float
    _: KW_ONLY
    fed_by: Collection[str] = ()
    copies: int = 1
    blocker: Blocker | None = None
    signals: Collection[str] = ()
    fed_by_any: Collection[str] = ()

    def __post_init__(self) -> None:
        require_probability(**{f"the reliability of {self.name!r}": self.reliability})
        if self.copies < 1 or self.copies % 1:
            raise ValueError(f"copies must be a whole number from 1, not {self.copies}")
        require_list(signals=self.signals)

    @property
    def works(self) -> float:
        """The chance that the module itself works, with its copies and blocker."""
        return self._guarded(1 - (1 - self.reliability) ** self.copies)

    @property
    def intact(self) -> float:
        """The chance that no failure of any one element gets out. The blocker is an element."""
        return self._guarded(self.reliability**self.copies)

    def _guarded(self, chance: float) -> float:
        return self.blocker.protect(chance) if self.blocker else chance


@dataclass(frozen=True)
class Function:
    """Something that the machine does. It needs its own `modules` and all that feed them."""

    name: str
    modules: Collection[str]
    _: KW_ONLY
    weight: float = 1

    def __post_init__(self) -> None:
        require_positive(weight=self.weight)
        if not self.modules:
            raise ValueError(f"the function {self.name!r} needs at least one module")


@dataclass(frozen=True)
class Hazard:
    """A costly event, set off by a module's failure, by one of its elements, or by several."""

    name: str
    modules: Collection[str]
    _: KW_ONLY
    cost: float
    kind: HazardKind = "module"

    def __post_init__(self) -> None:
        require_non_negative(cost=self.cost)
        require_known("kind", [self.kind], get_args(HazardKind))
        if not self.modules or (self.kind == "joint") != (len(self.modules) > 1):
            raise ValueError(
                f"the hazard {self.name!r} needs a list of one module, or of several with "
                'kind="joint"'
            )

    def probability(self, modules: Mapping[str, Module]) -> float:
        """The chance that it is set off, given the modules by name."""
        own = [modules[name] for name in self.modules]
        return math.prod(1 - (m.intact if self.kind == "element" else m.works) for m in own)


@dataclass(frozen=True)
class GraphResult:
    """A graph over one mission. The costs are those of its hazards and its events together.

    `avoidable_costs` has what each event and all that it sets off add to the expected cost.
    """

    sound: float
    degraded: float
    inoperable: float
    expected_output: float
    expected_hazard_cost: float
    function_probabilities: dict[str, float]
    hazard_probabilities: dict[str, float]
    module_hazard_costs: dict[str, float]
    event_probabilities: dict[str, float]
    avoidable_costs: dict[str, float]


@dataclass(frozen=True)
class FunctionGraph:
    """Modules that fail independently. `sequences` holds all that each function draws on."""

    modules: Sequence[Module]
    functions: Sequence[Function]
    hazards: Sequence[Hazard] = ()
    events: Sequence[Event] = ()
    sequences: dict[str, list[str]] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not self.functions:
            raise ValueError("a graph needs at least one function")
        require_unique("module", (module.name for module in self.modules))
        require_unique("function", (function.name for function in self.functions))
        require_unique("hazard", (hazard.name for hazard in self.hazards))
        require_unique("event", (event.name for event in self.events))
        feeders = {module.name: _feeders(module) for module in self.modules}
        for module in self.modules:
            require_known("module", module.fed_by, feeders)
            require_known("module", module.fed_by_any, feeders)
        for entry in (*self.functions, *self.hazards):
            require_known("module", entry.modules, feeders)
        for hazard in self.hazards:
            require_unique("module", hazard.modules)
        object.__setattr__(self, "sequences", _sequences(feeders, self.functions))
        chains = {f"event:{event.name}": references_of(event) for event in self.events}
        known = [f"{kind}:{name}" for kind in ("module", "element") for name in feeders]
        known += [*self._weights, *chains]
        for references in chains.values():
            require_known("input", references, known)
        _in_order(chains, "events set each other off")

    @cached_property
    def _logic(self) -> FailureLogic:
        return FailureLogic(self)

    @property
    def _weights(self) -> dict[str, float]:
        total = sum(function.weight for function in self.functions)
        return {f"function:{f.name}": f.weight / total for f in self.functions}

    @property
    def _expected_cost(self) -> float:
        logic = self._logic
        return math.fsum(cost * logic.chances[name].true for name, cost in logic.costs.items())

    def evaluate(self) -> GraphResult:
        """The exact chances of the functions, the machine's three states, hazards and events."""
        logic = self._logic
        chances, of_cost = logic.chances, logic.slopes(logic.costs)
        output = sum(weight * chances[name].false for name, weight in self._weights.items())
        return GraphResult(
            *logic.states(),
            min(output, 1.0),
            self._expected_cost,
            {f.name: chances[f"function:{f.name}"].false for f in self.functions},
            {h.name: chances[f"hazard:{h.name}"].true for h in self.hazards},
            logic.module_costs(),
            {e.name: chances[f"event:{e.name}"].true for e in self.events},
            {e.name: logic.without(of_cost, f"chance:{e.name}") for e in self.events},
        )

    def couplings(self) -> dict[tuple[str, str], float]:
        """Signals that both use over all signals of the two, for each pair that shares any.

        If no module lists signals, each uses its own output and those of its feeders.
        """
        listed = any(module.signals for module in self.modules)
        signals = {
            m.name: set(m.signals if listed else (m.name, *_feeders(m))) for m in self.modules
        }
        return {
            (one, other): len(shared) / len(signals[one] | signals[other])
            for one, other in combinations(signals, 2)
            if (shared := signals[one] & signals[other])
        }


def _feeders(module: Module) -> list[str]:
    return [*module.fed_by, *module.fed_by_any]


def _in_order(before: Mapping[str, Collection[str]], fault: str) -> list[str]:
    try:
        return list(TopologicalSorter({n: sorted(b) for n, b in before.items()}).static_order())
    except CycleError as error:
        raise ValueError(f"{fault} in a cycle: {' → '.join(error.args[1])}") from None


def _sequences(
    feeders: Mapping[str, Collection[str]], functions: Sequence[Function]
) -> dict[str, list[str]]:
    order = _in_order(feeders, "modules feed each other")
    upstream: dict[str, set[str]] = {}
    for name in order:
        upstream[name] = {name}.union(*(upstream[feeder] for feeder in feeders[name]))
    return {
        function.name: [m for m in order if any(m in upstream[own] for own in function.modules)]
        for function in functions
    }
