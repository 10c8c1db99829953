"""What the blocks of all design studies share."""

import difflib
from collections.abc import Collection, Iterable
from functools import reduce
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...messages import message
from .base import Block

Name = Annotated[str, Field(min_length=1)]


class FieldFed(Block):
    """A block whose numbers may come from the fleet's results. A typed number overrides them."""

    name: Name
    """Its name in the results."""
    model: Name | None = None
    """Machine model whose field results give the numbers that are not typed."""
    component: Name | None = None
    """Component of that model."""

    @model_validator(mode="after")
    def _model_with_component(self) -> Self:
        if (self.model is None) != (self.component is None):
            raise ValueError(message("studies.settings.model_and_component"))
        return self

    def require(self, keys: Iterable[str]) -> None:
        """Refuse a block that gives neither `keys` nor a model and component to find them by."""
        missing = [key for key in keys if getattr(self, key) is None]
        if missing and self.model is None:
            raise ValueError(
                message("studies.settings.missing_numbers", keys=joined_with_and(missing))
            )


def require_at_most(key: str, count: int, most: int) -> None:
    if count > most:
        raise ValueError(message("settings.too_many", key=key, found=count, most=most))


def require_unique(place: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise ValueError(message("studies.settings.duplicate", name=name, place=place))
        seen.add(name)


def require_known(
    place: str,
    names: Iterable[str],
    kind: Literal["state", "check", "fault", "module", "input"],
    known: Collection[str],
) -> None:
    for name in names:
        if name in known:
            continue
        nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
        if nearest:
            remedy = message("studies.settings.nearest", name=nearest[0])
        else:
            remedy = message("studies.settings.use_one_of", names=", ".join(known))
        cause = message(f"studies.settings.unknown.{kind}", place=place, name=name)
        raise ValueError(f"{cause} {remedy}")


def joined_with_and(names: Iterable[str]) -> str:
    return reduce(lambda first, second: message("studies.and", first=first, second=second), names)
