"""Refusals of arguments that would give a wrong number."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array


def require(holds: Any, message: str) -> None:
    """Raise a ValueError that names the first item for which `holds` is false."""
    if isinstance(holds, np.ndarray):
        if np.count_nonzero(holds) < holds.size:
            raise ValueError(f"{message} (see index {holds.argmin()})")
    elif not holds:
        raise ValueError(message)


def numbers(name: str, values: ArrayLike, size: int | None = None, *, gaps: bool = False) -> Array:
    """A vector of finite numbers, none negative. With `size`, one number stands for all."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers") from None
    if array.ndim == 0:
        array = np.full(1 if size is None else size, array)
    require(array.ndim == 1, f"{name} must be one-dimensional")
    require(size in (None, len(array)), f"{name} has {len(array)} values, where {size} are needed")
    sound = (array >= 0) & (array < np.inf)
    require(sound | np.isnan(array) if gaps else sound, f"{name} must be finite and not negative")
    return array


def whole_numbers(name: str, values: ArrayLike, size: int) -> Array:
    array = numbers(name, values, size)
    require(array == np.rint(array), f"{name} must hold whole numbers")
    return array


def _require_each(values: dict[str, Any], holds: Callable[[Any], bool], rule: str) -> None:
    for name, value in values.items():
        if not holds(value):
            raise ValueError(f"{name} must {rule}, not {value}")


def require_probability(**values: float) -> None:
    """Refuses a value outside 0 to 1. The ends are allowed."""
    _require_each(values, lambda value: 0 <= value <= 1, "lie between 0 and 1")


def require_open_probability(**values: float) -> None:
    """Refuses a value that is not strictly between 0 and 1."""
    _require_each(values, lambda value: 0 < value < 1, "lie between 0 and 1")


def require_non_negative(**values: float) -> None:
    _require_each(values, lambda value: 0 <= value < math.inf, "be finite and not negative")


def require_positive(**values: float) -> None:
    _require_each(values, lambda value: 0 < value < math.inf, "be finite and above 0")


def require_positive_if_given(**values: float | None) -> None:
    _require_each(values, lambda value: value is None or 0 < value < math.inf, "be above 0")


def require_list(**values: Collection[str]) -> None:
    """Refuses one name where a list is due, since it would be taken letter by letter."""
    for name, value in values.items():
        if isinstance(value, str):
            raise ValueError(f"give {name} as a list, such as [{value!r}]")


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
