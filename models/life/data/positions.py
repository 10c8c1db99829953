"""Which of a component's positions each removed part came from."""

import numpy as np

from ...numerics.arrays import Integers

UNNAMED = -1


def assign_positions(group: Integers, named: Integers, quantity: Integers) -> Integers:
    """The position of each removal, taking the oldest part where the log names none.

    A group is one component of one machine, with positions 0 to `quantity` − 1. Removals are
    sorted by group and then by time. Of parts that are equally old, the lowest position goes.
    """
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    sizes = np.diff(starts, append=len(group))
    # Where nothing is named, taking the oldest part goes round the positions in turn.
    turn = np.arange(len(group)) - np.repeat(starts, sizes)
    position = np.where(named == UNNAMED, turn % quantity, named)
    if not len(group):
        return position
    n_named = np.add.reduceat((named != UNNAMED).astype(int), starts)
    mixed = (n_named > 0) & (n_named < sizes) & (quantity[starts] > 1)
    for start, size in zip(starts[mixed], sizes[mixed], strict=True):
        rows = slice(start, start + size)
        position[rows] = _follow_ages(named[rows].tolist(), int(quantity[start]))
    return position


def _follow_ages(named: list[int], quantity: int) -> list[int]:
    oldest_first = dict.fromkeys(range(quantity))
    taken = []
    for position in named:
        taken.append(next(iter(oldest_first)) if position == UNNAMED else position)
        del oldest_first[taken[-1]]
        oldest_first[taken[-1]] = None
    return taken
