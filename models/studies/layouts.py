"""The states and transitions of redundant structures.

The states of the five standard ones follow Lyubchenko and Rogovskii (2021). Their transitions
are reconstructed from that description, and are assumptions of the model.
"""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

ModuleEvent = Literal["failure", "detected_failure", "hidden_failure", "repair"]


class Transition(NamedTuple):
    """A move at `times` a rate: that of one module's event, or a fixed number per hour."""

    source: str
    target: str
    rate: ModuleEvent | float
    times: float = 1


@dataclass(frozen=True)
class Layout:
    """A `MarkovChain` whose rates may follow a module's failures and repairs."""

    states: Sequence[str]
    transitions: Sequence[Transition]
    _: KW_ONLY
    up: Collection[str]
    hidden: Collection[str] = ()


def _numbered(
    states: list[str], moves: list[tuple[int, int, int, ModuleEvent]], *, up: int, hidden: list[int]
) -> Layout:
    """A layout whose states are counted from 1, and whose first `up` states work."""
    transitions = [Transition(states[a - 1], states[b - 1], event, n) for a, b, n, event in moves]
    return Layout(states, transitions, up=states[:up], hidden=[states[i - 1] for i in hidden])


_ANY, _SEEN, _HIDDEN, _REPAIR = "failure", "detected_failure", "hidden_failure", "repair"

# fmt: off
LAYOUTS = {
    "single": _numbered(
        ["sound", "detected", "hidden"],
        [(1, 2, 1, _SEEN), (1, 3, 1, _HIDDEN), (2, 1, 1, _REPAIR)],
        up=1, hidden=[3],
    ),
    # "Two failed" is split in two, so that its unnoticed share can be reported.
    "majority": _numbered(
        ["sound", "one detected", "one hidden", "two detected", "two failed unnoticed"],
        [(1, 2, 3, _SEEN), (1, 3, 3, _HIDDEN), (2, 1, 1, _REPAIR), (3, 2, 1, _SEEN),
         (2, 4, 2, _SEEN), (2, 5, 2, _HIDDEN), (3, 5, 2, _ANY)],
        up=3, hidden=[3, 5],
    ),
    "duplex": _numbered(
        ["sound", "one detected", "mismatch", "both detected", "second hidden"],
        [(1, 2, 2, _SEEN), (1, 3, 2, _HIDDEN), (2, 1, 1, _REPAIR), (2, 4, 1, _SEEN),
         (2, 5, 1, _HIDDEN), (3, 1, 1, _REPAIR), (4, 2, 1, _REPAIR), (5, 3, 1, _REPAIR)],
        up=2, hidden=[5],
    ),
    "primary_backup": _numbered(
        ["sound", "one detected", "backup hidden", "both detected", "dangerous"],
        [(1, 2, 2, _SEEN), (1, 3, 1, _HIDDEN), (1, 5, 1, _HIDDEN), (2, 1, 1, _REPAIR),
         (2, 4, 1, _SEEN), (2, 5, 1, _HIDDEN), (3, 2, 1, _SEEN), (3, 5, 1, _ANY),
         (4, 2, 1, _REPAIR)],
        up=3, hidden=[3, 5],
    ),
    "triplex": _numbered(
        ["sound", "one out", "second detected", "mismatch", "third detected", "third hidden"],
        [(1, 2, 3, _ANY), (2, 1, 1, _REPAIR), (2, 3, 2, _SEEN), (2, 4, 2, _HIDDEN),
         (3, 2, 1, _REPAIR), (3, 5, 1, _SEEN), (3, 6, 1, _HIDDEN), (4, 2, 1, _REPAIR),
         (5, 3, 1, _REPAIR), (6, 4, 1, _REPAIR)],
        up=3, hidden=[6],
    ),
}
# fmt: on
