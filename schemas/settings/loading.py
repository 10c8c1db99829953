"""Reads fieldready.toml, and turns what is wrong with it into plain messages."""

import difflib
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from ..errors import UsageError
from .base import Block
from .workspace import Settings


def load_settings(path: Path) -> Settings:
    """The settings in `path`, or the defaults where there is no such file."""
    try:
        return Settings.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        return Settings()
    except UnicodeDecodeError:
        raise UsageError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path.name} is not valid TOML: {error}. Mend that line.") from None
    except ValidationError as error:
        lines = dict.fromkeys(f"{path.name}: {_explain(fault)}" for fault in error.errors())
        raise UsageError("\n".join(lines)) from None


def blocks_in(annotation: Any) -> Iterator[type[Block]]:
    """The blocks that a field's type can hold."""
    if isinstance(annotation, type) and issubclass(annotation, Block):
        yield annotation
    for argument in get_args(annotation):
        yield from blocks_in(argument)


def keys_of(block: type[Block]) -> dict[str, Any]:
    """A block's fields by the keys that the user types."""
    return {field.alias or name: field for name, field in block.model_fields.items()}


def _explain(fault: Mapping[str, Any]) -> str:
    place = _place(fault["loc"])
    if fault["type"] == "extra_forbidden":
        return f"{place} is not a setting. {_suggestion(fault['loc'])}"
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not isinstance(fault["input"], dict | list):
        place = f"{place} = {fault['input']!r}"
    sentence = f"{place}: {reason}".removeprefix(": ")
    return sentence if sentence.endswith((".", "?")) else f"{sentence}."


def _place(location: tuple[int | str, ...]) -> str:
    """A key's path; repeated blocks are counted from 1, as a reader would."""
    steps = (
        f"[{step + 1}]"
        if isinstance(step, int)
        else f".{step}"
        if step.isidentifier()
        else f'."{step}"'
        for step in location
    )
    return "".join(steps).removeprefix(".")


def _suggestion(location: tuple[int | str, ...]) -> str:
    block: type[Block] = Settings
    for step in location[:-1]:
        if field := keys_of(block).get(str(step)):
            block = next(blocks_in(field.annotation), block)
    key, known = str(location[-1]), list(keys_of(block))
    if key in keys_of(Settings):
        return "It belongs at the top of the file, above every [heading]."
    if nearest := difflib.get_close_matches(key, known, n=1, cutoff=0.5):
        return f"Did you mean {nearest[0]}?"
    return f"The keys here are {', '.join(known)}."
