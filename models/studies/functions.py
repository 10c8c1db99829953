"""A machine as a graph of modules that serve weighted functions and set off hazards."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import Literal, get_args

from ..numerics.guards import (
    require_known,
    require_non_negative,
    require_positive,
    require_probability,
    require_unique,
)
from .blocking import Blocker
from .shared_modules import all_some_none

HazardKind = Literal["module", "element", "joint"]


@dataclass(frozen=True)
class Module:
    """`copies` like elements under load, each of this `reliability`, of which one is enough."""

    name: str
    reliability: float
    _: KW_ONLY
    fed_by: Collection[str] = ()
    copies: int = 1
    blocker: Blocker | None = None
    signals: Collection[str] = ()

    def __post_init__(self) -> None:
        require_probability(**{f"the reliability of {self.name!r}": self.reliability})
        if self.copies < 1 or self.copies % 1:
            raise ValueError(f"copies must be a whole number from 1, not {self.copies}")
        if isinstance(self.signals, str):
            raise ValueError(f"give signals as a list, such as [{self.signals!r}]")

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
    """A costly event.

    Set off by one module's failure, by any one element of it, or jointly by several modules.
    """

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
    """A graph over one mission. A joint hazard's cost is shared equally among its modules."""

    sound: float
    degraded: float
    inoperable: float
    expected_output: float
    expected_hazard_cost: float
    function_probabilities: dict[str, float]
    hazard_probabilities: dict[str, float]
    module_hazard_costs: dict[str, float]


@dataclass(frozen=True)
class FunctionGraph:
    """Modules that fail independently. `sequences` holds all that each function needs."""

    modules: Sequence[Module]
    functions: Sequence[Function]
    hazards: Sequence[Hazard] = ()
    sequences: dict[str, list[str]] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not self.functions:
            raise ValueError("a graph needs at least one function")
        require_unique("module", (module.name for module in self.modules))
        require_unique("function", (function.name for function in self.functions))
        require_unique("hazard", (hazard.name for hazard in self.hazards))
        feeders = {module.name: module.fed_by for module in self.modules}
        for names in (*feeders.values(), *(x.modules for x in (*self.functions, *self.hazards))):
            require_known("module", names, feeders)
        for hazard in self.hazards:
            require_unique("module", hazard.modules)
        object.__setattr__(self, "sequences", _sequences(feeders, self.functions))

    def evaluate(self) -> GraphResult:
        """The exact chances of the functions, the machine's three states, and the hazards."""
        modules = {module.name: module for module in self.modules}
        works = {name: module.works for name, module in modules.items()}
        functions = {f: math.prod(works[m] for m in needs) for f, needs in self.sequences.items()}
        hazards = {hazard.name: hazard.probability(modules) for hazard in self.hazards}
        costs = dict.fromkeys(modules, 0.0)
        for hazard in self.hazards:
            for name in hazard.modules:
                costs[name] += hazard.cost * hazards[hazard.name] / len(hazard.modules)
        return GraphResult(
            *all_some_none(self.sequences.values(), works),
            *self._output_and_cost(modules),
            function_probabilities=functions,
            hazard_probabilities=hazards,
            module_hazard_costs=costs,
        )

    def couplings(self) -> dict[tuple[str, str], float]:
        """Signals that both use over all signals of the two, for each pair that shares any.

        If no module lists signals, each uses its own output and those of its feeders.
        """
        listed = any(module.signals for module in self.modules)
        signals = {m.name: set(m.signals if listed else (m.name, *m.fed_by)) for m in self.modules}
        return {
            (one, other): len(shared) / len(signals[one] | signals[other])
            for one, other in combinations(signals, 2)
            if (shared := signals[one] & signals[other])
        }

    def _output_and_cost(self, modules: Mapping[str, Module]) -> tuple[float, float]:
        works = {name: module.works for name, module in modules.items()}
        output = sum(
            function.weight * math.prod(works[name] for name in self.sequences[function.name])
            for function in self.functions
        )
        cost = math.fsum(hazard.cost * hazard.probability(modules) for hazard in self.hazards)
        return output / sum(function.weight for function in self.functions), cost


def _sequences(
    feeders: Mapping[str, Collection[str]], functions: Sequence[Function]
) -> dict[str, list[str]]:
    try:
        order = list(TopologicalSorter({m: sorted(f) for m, f in feeders.items()}).static_order())
    except CycleError as error:
        raise ValueError(
            f"modules feed each other in a cycle: {' → '.join(error.args[1])}"
        ) from None
    upstream: dict[str, set[str]] = {}
    for name in order:
        upstream[name] = {name}.union(*(upstream[feeder] for feeder in feeders[name]))
    return {
        function.name: [m for m in order if any(m in upstream[own] for own in function.modules)]
        for function in functions
    }
