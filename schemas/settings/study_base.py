"""What the blocks of all design studies share."""

import difflib
from collections.abc import Collection, Iterable
from typing import Annotated, Self

from pydantic import Field, model_validator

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
            raise ValueError("give both model and component, or neither")
        return self

    def require(self, keys: Iterable[str]) -> None:
        """Refuse a block that neither types `keys` nor says where to find them."""
        missing = [key for key in keys if getattr(self, key) is None]
        if missing and self.model is None:
            raise ValueError(
                f"give {' and '.join(missing)}, or a model and component to use the field results"
            )


def require_unique(place: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise ValueError(f'"{name}" comes twice in {place}. Rename or remove one')
        seen.add(name)


def require_known(place: str, names: Iterable[str], kind: str, known: Collection[str]) -> None:
    for name in names:
        if name in known:
            continue
        nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
        remedy = f'The nearest is "{nearest[0]}"' if nearest else f"Use one of: {', '.join(known)}"
        raise ValueError(f'{place} names "{name}", which is not a {kind} of this study. {remedy}')
