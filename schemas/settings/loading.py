"""Reads fieldready.toml, and turns what is wrong with it into plain messages."""

import difflib
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from ...messages import message
from ..errors import UsageError
from .base import Block
from .workspace import Settings

# Pydantic's types of error, and the entry under settings.fault that words each.
_WORDED_FAULTS = {
    "greater_than": "greater_than",
    "greater_than_equal": "greater_than_equal",
    "less_than": "less_than",
    "less_than_equal": "less_than_equal",
    "finite_number": "finite_number",
    "string_type": "text",
    "string_pattern_mismatch": "pattern",
    "literal_error": "choice",
    "list_type": "list",
    **dict.fromkeys(["dict_type", "model_type"], "table"),
    **dict.fromkeys(["float_type", "float_parsing"], "number"),
    **dict.fromkeys(["int_type", "int_parsing", "int_from_float"], "integer"),
    **dict.fromkeys(["bool_type", "bool_parsing"], "boolean"),
    **dict.fromkeys(["date_type", "date_from_datetime_parsing"], "date"),
}


def load_settings(path: Path) -> Settings:
    """The settings in `path`, or the defaults where there is no such file."""
    try:
        return Settings.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        return Settings()
    except UnicodeDecodeError:
        raise UsageError(message("settings.not_utf8", file=path.name)) from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(message("settings.not_toml", file=path.name, error=error)) from None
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
        return message("settings.unknown_key", key=place, remedy=_suggestion(fault["loc"]))
    if fault["type"] == "missing":
        return message("settings.missing_key", key=place)
    reason = _reason(fault)
    if not isinstance(fault["input"], dict | list):
        place = f"{place} = {fault['input']!r}"
    sentence = f"{place}: {reason}".removeprefix(": ")
    return sentence if sentence.endswith((".", "?")) else f"{sentence}."


def _reason(fault: Mapping[str, Any]) -> str:
    """Pydantic's own English is kept only for faults that the catalogue does not word."""
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind in _WORDED_FAULTS:
        return message(f"settings.fault.{_WORDED_FAULTS[kind]}", **context)
    return fault["msg"]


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
        return message("settings.belongs_at_top")
    if nearest := difflib.get_close_matches(key, known, n=1, cutoff=0.5):
        return message("settings.did_you_mean", nearest=nearest[0])
    return message("settings.keys_here", keys=", ".join(known))
