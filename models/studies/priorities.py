"""Which module to duplicate or protect first."""

from dataclasses import dataclass, replace
from typing import Literal

from ..numerics.guards import require_non_negative
from .blocking import Blocker
from .functions import FunctionGraph, Module


@dataclass(frozen=True)
class Priority:
    """What one more copy, or the protection, would bring to a module; a negative gain is harm.

    The protection's figures are None if none was offered or the module already has a blocker.
    """

    module: str
    measure: Literal["duplicate", "protect", "none"]
    benefit: float
    duplicate_output_gain: float
    duplicate_cost_fall: float
    protect_output_gain: float | None
    protect_cost_fall: float | None


def rank_modules(
    graph: FunctionGraph, *, protection: Blocker | None = None, output_value: float | None = None
) -> list[Priority]:
    """The modules, by the benefit of the better measure for each, taken alone.

    The benefit is output_value × the gain in expected output + the fall in hazard cost. Without
    `output_value`, it is the share of lost output regained + the share of hazard cost removed.
    """
    modules = {module.name: module for module in graph.modules}
    output, cost = graph._output_and_cost(modules)
    if output_value is None:
        per_output, per_cost = 1 / (1 - output) if output < 1 else 1, 1 / cost if cost else 1
    else:
        require_non_negative(output_value=output_value)
        per_output, per_cost = output_value, 1

    def gains(changed: Module) -> tuple[float, float]:
        new_output, new_cost = graph._output_and_cost(modules | {changed.name: changed})
        return new_output - output, cost - new_cost

    def priority(module: Module) -> Priority:
        duplicate = gains(replace(module, copies=module.copies + 1))
        offered = protection is not None and module.blocker is None
        protect = gains(replace(module, blocker=protection)) if offered else None
        by_duplicate, by_protect = (
            per_output * gain + per_cost * fall for gain, fall in (duplicate, protect or (0, 0))
        )
        benefit = max(0.0, by_duplicate, by_protect)
        measure = "none" if benefit == 0 else "duplicate" if benefit == by_duplicate else "protect"
        return Priority(module.name, measure, benefit, *duplicate, *(protect or (None, None)))

    return sorted(map(priority, graph.modules), key=lambda p: (-p.benefit, p.module))
