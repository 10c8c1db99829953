"""The exact chances of AND and OR gates that share causes, by binary decision diagrams."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache, reduce
from graphlib import TopologicalSorter
from operator import or_
from typing import Any, NamedTuple

from ...messages import message

_MOST_NODES = 1_000_000


class Gate(NamedTuple):
    """True if all of its inputs are, or else if any is. An input that is no gate is a *cause*."""

    needs_all: bool
    inputs: tuple[str, ...]


class Chance(NamedTuple):
    """A chance and its complement. Neither is taken from 1, so a tiny one keeps its accuracy."""

    true: float
    false: float


class DecisionDiagram(NamedTuple):
    """One gate, over causes that are independent.

    A node asks about one cause, and leads to an earlier node if it is true and another if not.
    Nodes 0 and 1 are the answers false and true, and the last is the root.
    """

    nodes: list[tuple[str, int, int]]

    def chance(self, causes: Mapping[str, Chance]) -> Chance:
        return Chance(self._values(causes, [0.0, 1.0])[-1], self._values(causes, [1.0, 0.0])[-1])

    def slopes(self, causes: Mapping[str, Chance]) -> dict[str, float]:
        """The gate's chance by each cause's. It is linear in each, so these hold for any step."""
        values = self._values(causes, [0.0, 1.0])
        reached, slopes = [0.0] * (len(values) - 1) + [1.0], defaultdict(float)
        for cause, if_true, if_false in reversed(self.nodes):
            here, (true, false) = reached.pop(), causes[cause]
            slopes[cause] += here * (values[if_true] - values[if_false])
            reached[if_true] += here * true
            reached[if_false] += here * false
        return slopes

    def _values(self, causes: Mapping[str, Chance], values: list[float]) -> list[float]:
        for cause, if_true, if_false in self.nodes:
            true, false = causes[cause]
            values.append(true * values[if_true] + false * values[if_false])
        values[-1] = min(values[-1], 1.0)
        return values


# A graph has two sets of roots, and is usually asked for again at once with other reliabilities.
@lru_cache(maxsize=2)
def diagrams_of(
    named_gates: tuple[tuple[str, Gate], ...], roots: tuple[str, ...]
) -> dict[str, DecisionDiagram]:
    """A diagram for each root. Each has its own order of causes, which keeps it narrow."""
    from oxidd.bdd import BDDManager

    gates = dict(named_gates)
    causes = _causes_under(gates)
    manager = BDDManager(inner_node_capacity=1 << 23, apply_cache_capacity=1 << 18, threads=1)
    variables = list(map(manager.var, manager.add_vars(len(causes) - len(gates))))
    found, room = {}, _MOST_NODES
    for root in roots:
        order = _order(root, gates, causes)
        try:
            top = _build(root, gates, dict(zip(order, variables, strict=False)), room)
        except MemoryError:
            raise ValueError(message("studies.graph.too_complex")) from None
        found[root] = _flatten(top, {manager.false(): 0, manager.true(): 1}, order)
        room -= len(found[root].nodes)
    return found


def _causes_under(gates: Mapping[str, Gate]) -> dict[str, int]:
    """The causes that each name rests on, as bits."""
    found: dict[str, int] = {}
    for name in TopologicalSorter({n: gate.inputs for n, gate in gates.items()}).static_order():
        inputs = gates[name].inputs if name in gates else ()
        found[name] = reduce(or_, map(found.__getitem__, inputs)) if inputs else 1 << len(found)
    return found


def _order(root: str, gates: Mapping[str, Gate], causes: Mapping[str, int]) -> list[str]:
    """The root's causes, always from the input that is nearest completion."""
    order, waiting, path = [], causes[root], [root]
    while path:
        name = path[-1]
        if not causes[name] & waiting:
            path.pop()
        elif name in gates:
            unfinished = (each for each in gates[name].inputs if causes[each] & waiting)
            path.append(min(unfinished, key=lambda each: (causes[each] & waiting).bit_count()))
        else:
            order.append(name)
            waiting &= ~causes[name]
    return order


def _build(root: str, gates: Mapping[str, Gate], built: dict[str, Any], room: int) -> Any:
    pending = [root]
    while pending:
        if pending[-1] in built:
            pending.pop()
            continue
        needs_all, inputs = gates[pending[-1]]
        if missing := [each for each in inputs if each not in built]:
            pending += missing
            continue
        # From the last in the order, so that each step adds to the diagram's top.
        whole, *others = sorted(map(built.__getitem__, inputs), key=lambda f: -f.node_var())
        for other in others:
            whole = whole & other if needs_all else whole | other
            if (size := whole.node_count()) > room:
                raise MemoryError
            if size > _MOST_NODES / 10:
                whole.manager.gc()
        built[pending.pop()] = whole
    return built[root]


def _flatten(root: Any, numbers: dict[Any, int], order: list[str]) -> DecisionDiagram:
    nodes, pending = [], [root]
    while pending:
        node = pending.pop()
        if node in numbers:
            continue
        if_true, if_false = node.cofactors()
        if if_true in numbers and if_false in numbers:
            numbers[node] = len(numbers)
            nodes.append((order[node.node_var()], numbers[if_true], numbers[if_false]))
        else:
            pending += (node, if_true, if_false)
    return DecisionDiagram(nodes)
