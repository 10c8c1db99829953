"""A function graph as gates. Every gate and cause is true when something has gone wrong."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from .events import logic_of
from .shared_modules import Chance, DecisionDiagram, Gate, diagrams_of

if TYPE_CHECKING:
    from .functions import FunctionGraph, Module

Slopes = Mapping[str, float]
"""How some quantity follows the chance of each cause."""


class FailureLogic:
    """The gates "function:…", "hazard:…" and "event:…" of a graph, and their chances.

    A module has the cause "fault". Where its elements matter, that is the failure of any one of
    them, and a second cause, "fatal", says whether the module then fails too.
    """

    def __init__(self, graph: FunctionGraph) -> None:
        self._graph = graph
        self._gates: dict[str, Gate] = {}
        self._causes: dict[str, Chance] = {}
        self.costs = {f"hazard:{hazard.name}": hazard.cost for hazard in graph.hazards}
        self.costs |= {f"event:{event.name}": event.cost for event in graph.events}
        self._functions = tuple(f"function:{function.name}" for function in graph.functions)
        for name, function in zip(self._functions, graph.functions, strict=True):
            self._gates[name] = Gate(False, _each("output", function.modules))
        for hazard in graph.hazards:
            kind = "element" if hazard.kind == "element" else "module"
            self._gates[f"hazard:{hazard.name}"] = Gate(True, _each(kind, hazard.modules))
        for gates, draws in map(logic_of, graph.events):
            self._gates |= gates
            self._causes |= draws
        self._named = {name for gate in self._gates.values() for name in gate.inputs}
        for module in graph.modules:
            self._add(module)
        self._gates["any lost"] = Gate(False, self._functions)
        self._gates["all lost"] = Gate(True, self._functions)

    def _add(self, module: Module) -> None:
        name, causes = module.name, self._causes_of(module)
        self._causes |= causes
        self._gates[f"element:{name}"] = Gate(True, (f"fault:{name}",))
        self._gates[f"module:{name}"] = Gate(True, tuple(causes))
        inputs = f"module:{name}", *_each("output", module.fed_by)
        if module.fed_by_any:
            self._gates[f"bypassed:{name}"] = Gate(True, _each("output", module.fed_by_any))
            inputs += (f"bypassed:{name}",)
        self._gates[f"output:{name}"] = Gate(False, inputs)

    def _causes_of(self, module: Module) -> dict[str, Chance]:
        name, works, intact = module.name, module.works, module.intact
        if f"element:{name}" not in self._named:
            return {f"fault:{name}": Chance(1 - works, works)}
        fatal = min((1 - works) / (1 - intact), 1) if intact < 1 else 1
        return {
            f"fault:{name}": Chance(1 - intact, intact),
            f"fatal:{name}": Chance(fatal, 1 - fatal),
        }

    def _diagrams(self, *roots: str) -> dict[str, DecisionDiagram]:
        return diagrams_of(tuple(self._gates.items()), roots)

    @cached_property
    def _outcomes(self) -> dict[str, DecisionDiagram]:
        return self._diagrams(*self._functions, *self.costs)

    @cached_property
    def chances(self) -> dict[str, Chance]:
        return {name: each.chance(self._causes) for name, each in self._outcomes.items()}

    @cached_property
    def _slopes(self) -> dict[str, Slopes]:
        return {name: each.slopes(self._causes) for name, each in self._outcomes.items()}

    def states(self) -> tuple[float, float, float]:
        """The chances that all functions work, that only some do, and that none does."""
        diagrams = self._diagrams("any lost", "all lost").values()
        some, every = (each.chance(self._causes) for each in diagrams)
        # The smaller pair loses fewer digits.
        more, less = min((some.true, every.true), (every.false, some.false))
        return some.false, more - less if more - less > 1e-13 * more else 0.0, every.true

    def slopes(self, weights: Mapping[str, float]) -> Slopes:
        """The slopes of a weighted sum of the gates' chances."""
        total: Counter[str] = Counter()
        for name, weight in weights.items():
            total.update({cause: weight * slope for cause, slope in self._slopes[name].items()})
        return total

    def rise(self, slopes: Slopes, changed: Module) -> float:
        """The exact rise in a quantity, when one module is changed."""
        new = {cause: chance.true for cause, chance in self._causes_of(changed).items()}
        fault, fatal = f"fault:{changed.name}", f"fatal:{changed.name}"
        faulty = self._causes[fault].true
        rise = (new[fault] - faulty) * slopes[fault]
        if fatal in new and faulty:
            rise += (new[fatal] - self._causes[fatal].true) * slopes[fatal] * new[fault] / faulty
        return rise

    def without(self, slopes: Slopes, cause: str) -> float:
        """The fall in a quantity, if the cause never came."""
        return max(self._causes[cause].true * slopes[cause], 0.0)

    def module_costs(self) -> dict[str, float]:
        """Each cost is shared by how much less likely a perfect module would make it."""
        shares = {module.name: 0.0 for module in self._graph.modules}
        for name, cost in self.costs.items():
            slopes = self.slopes({name: 1})
            blame = {module: self.without(slopes, f"fault:{module}") for module in shares}
            total = sum(blame.values())
            for module in shares if total else ():
                shares[module] += cost * self.chances[name].true * blame[module] / total
        return shares

    def modules_behind(self, name: str) -> set[str] | None:
        """The modules whose failure can set a gate off; None if it needs no failure at all."""
        sound = {c: Chance(0, 1) for c in self._causes if c.startswith("fault:")}
        diagram = self._outcomes[name]
        if diagram.chance(self._causes | sound).true:
            return None
        return {cause.removeprefix("fault:") for cause, *_ in diagram.nodes if cause in sound}


def _each(kind: str, names: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"{kind}:{name}" for name in names)
