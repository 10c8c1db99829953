"""The exact chance that all, some or none of several functions work, when they share modules."""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache, reduce
from operator import and_
from typing import Any

from ...messages import message

_MOST_NODES = 1_000_000

# A node asks about one module, and leads to an earlier node if it works and another if it fails.
# Nodes 0 and 1 are the answers false and true.
_Node = tuple[str, int, int]
_Sequences = tuple[frozenset[str], ...]


def all_some_none(
    sequences: Iterable[Collection[str]], reliability: Mapping[str, float]
) -> tuple[float, float, float]:
    """The chances that all, some and none work, by a decision diagram of "any function works".

    The three are summed apart, and not taken from 1, so that a tiny one keeps its accuracy.
    """
    needs = tuple(map(frozenset, sequences))
    nodes, (any_works, only_some) = _diagram(needs)
    true, false = [0.0, 1.0], [1.0, 0.0]
    for module, if_works, if_fails in nodes:
        works = reliability[module]
        true.append(works * true[if_works] + (1 - works) * true[if_fails])
        false.append(works * false[if_works] + (1 - works) * false[if_fails])
    sound = math.prod(reliability[module] for module in sorted(frozenset().union(*needs)))
    return sound, min(true[only_some], 1.0), min(false[any_works], 1.0)


# The same graph is usually asked for again at once, with other reliabilities.
@lru_cache(maxsize=1)
def _diagram(needs: _Sequences) -> tuple[list[_Node], list[int]]:
    """The nodes, and the roots of "any works" and "some but not all work"."""
    from oxidd.bdd import BDDManager

    order = _order(needs)
    manager = BDDManager(inner_node_capacity=1 << 23, apply_cache_capacity=1 << 18, threads=1)
    variables = dict(zip(order, map(manager.var, manager.add_vars(len(order))), strict=True))
    any_works, all_work = manager.false(), manager.true()
    for need in needs:
        function = reduce(and_, (variables[module] for module in reversed(order) if module in need))
        any_works, all_work = any_works | function, all_work & function
        manager.gc()
        if any_works.node_count() > _MOST_NODES:
            raise ValueError(message("studies.graph.too_complex"))
    roots = [any_works, any_works & ~all_work]
    return _flatten(roots, {manager.false(): 0, manager.true(): 1}, order)


def _flatten(
    roots: list[Any], numbers: dict[Any, int], order: list[str]
) -> tuple[list[_Node], list[int]]:
    nodes: list[_Node] = []
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node in numbers:
            continue
        works, fails = node.cofactors()
        if works in numbers and fails in numbers:
            numbers[node] = len(numbers)
            nodes.append((order[node.node_var()], numbers[works], numbers[fails]))
        else:
            pending += (node, works, fails)
    return nodes, [numbers[root] for root in roots]


def _order(needs: _Sequences) -> list[str]:
    """The modules, always from the function nearest completion, which keeps the diagram narrow."""
    order: list[str] = []
    waiting = list(needs)
    while waiting:
        nearest = min(waiting, key=len)
        order += sorted(nearest)
        waiting = [rest for need in waiting if (rest := need - nearest)]
    return order
