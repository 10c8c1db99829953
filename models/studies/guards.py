"""Refusals of arguments that would give a wrong number."""

import math
from collections import Counter
from collections.abc import Collection, Iterable


def require_probability(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value <= 1:
            raise ValueError(f"{name} must lie between 0 and 1, not {value}")


def require_non_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise ValueError(f"{name} must be finite and not negative, not {value}")


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be finite and above 0, not {value}")


def require_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    if isinstance(names, str):
        raise ValueError(f"give a list of names, such as [{names!r}], not one {kind} as a string")
    for name in names:
        if name not in known:
            raise ValueError(f"unknown {kind} {name!r}: use one of {', '.join(map(repr, known))}")


def require_unique(kind: str, names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"the {kind} {name!r} comes twice: rename or remove one")
