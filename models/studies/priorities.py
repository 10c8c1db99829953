"""Which module to duplicate or protect first, or which event to give a handler."""

from dataclasses import dataclass, replace
from typing import Literal

from ..numerics.guards import require_non_negative, require_probability
from .blocking import Blocker
from .functions import FunctionGraph, Module


@dataclass(frozen=True)
class Priority:
    """What one more copy, or the protection, would bring to a module; a negative gain is harm.

    The protection's figures are None if none was offered or the module already has a blocker.
    For a handler, `module` is "event:" and the event's name, and there is only the benefit.
    """

    module: str
    measure: Literal["duplicate", "protect", "add_handler", "none"]
    benefit: float
    duplicate_output_gain: float | None = None
    duplicate_cost_fall: float | None = None
    protect_output_gain: float | None = None
    protect_cost_fall: float | None = None


def rank_modules(
    graph: FunctionGraph,
    *,
    protection: Blocker | None = None,
    output_value: float | None = None,
    handler_stops: float | None = None,
) -> list[Priority]:
    """The modules, by the benefit of the better measure for each, taken alone.

    The benefit is output_value × the gain in expected output + the fall in hazard cost. Without
    `output_value`, it is the share of lost output regained + the share of hazard cost removed.
    With `handler_stops`, each event that has inputs is ranked too, for one more handler that stops
    it with that chance and needs nothing.
    """
    logic, weights = graph._logic, graph._weights
    if output_value is None:
        lost = sum(weight * logic.chances[name].true for name, weight in weights.items())
        per_output, per_cost = 1 / (lost or 1), 1 / (graph._expected_cost or 1)
    else:
        require_non_negative(output_value=output_value)
        per_output, per_cost = output_value, 1
    of_lost_output, of_cost = logic.slopes(weights), logic.slopes(logic.costs)

    def gains(changed: Module) -> tuple[float, float]:
        return 0 - logic.rise(of_lost_output, changed), 0 - logic.rise(of_cost, changed)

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

    ranked = list(map(priority, graph.modules))
    if handler_stops is not None:
        require_probability(handler_stops=handler_stops)
        for event in (event for event in graph.events if event.inputs):
            benefit = per_cost * handler_stops * logic.without(of_cost, f"chance:{event.name}")
            measure = "add_handler" if benefit else "none"
            ranked.append(Priority(f"event:{event.name}", measure, benefit))
    return sorted(ranked, key=lambda p: (-p.benefit, p.module))
