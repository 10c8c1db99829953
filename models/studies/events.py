"""Events that failures set off, and the handlers that stop them."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

from ..numerics.guards import require_known, require_list, require_non_negative, require_probability
from .shared_modules import Chance, Gate

GateKind = Literal["any", "all"]


@dataclass(frozen=True)
class Handler:
    """Stops an event with the chance `stops`, provided that all it `needs` works.

    A need is written as an event's input is. One that is an event must not have happened.
    """

    name: str
    _: KW_ONLY
    stops: float
    needs: Collection[str] = ()

    def __post_init__(self) -> None:
        require_probability(stops=self.stops)
        require_list(needs=self.needs)


@dataclass(frozen=True)
class Event:
    """Happens with `chance` once any or all of its `inputs` have, unless a handler stops it.

    An input is "module:…" for a module's own failure, "element:…" for that of any one of its
    copies, "function:…" for a lost function, or "event:…". With none, it is an outside event.
    """

    name: str
    inputs: Collection[str] = ()
    _: KW_ONLY
    gate: GateKind = "any"
    chance: float = 1
    cost: float = 0
    handlers: Sequence[Handler] = ()

    def __post_init__(self) -> None:
        require_known("gate", [self.gate], get_args(GateKind))
        require_probability(chance=self.chance)
        require_non_negative(cost=self.cost)
        require_list(inputs=self.inputs)


def references_of(event: Event) -> list[str]:
    """Its inputs, and its handlers' needs."""
    return [*event.inputs, *(need for handler in event.handlers for need in handler.needs)]


def logic_of(event: Event) -> tuple[dict[str, Gate], dict[str, Chance]]:
    """The gates that lead to "event:name", and the event's own draws."""
    name = event.name
    gates, draws = {}, {f"chance:{name}": Chance(event.chance, 1 - event.chance)}
    if event.inputs:
        gates[f"inputs:{name}"] = Gate(event.gate == "all", tuple(event.inputs))
    for number, handler in enumerate(event.handlers):
        draws[f"misses {number}:{name}"] = Chance(1 - handler.stops, handler.stops)
        gates[f"idle {number}:{name}"] = Gate(False, (f"misses {number}:{name}", *handler.needs))
    return gates | {f"event:{name}": Gate(True, (f"chance:{name}", *gates))}, draws
