"""Reads fieldready.toml, and turns what is wrong with it into plain messages."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from ...messages import either, message
from ..errors import UsageError
from .base import Block
from .workspace import Settings

MOST_BYTES = 1_000_000
MOST_DEPTH = 64
_MOST_FAULTS_SHOWN = 20
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_DOTTED_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{MOST_DEPTH}}}")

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
        return Settings.model_validate(_read_toml(path))
    except FileNotFoundError:
        return Settings()
    except UnicodeDecodeError:
        raise UsageError(message("settings.not_utf8", file=path.name)) from None
    except ValidationError as error:
        faults = error.errors()[:_MOST_FAULTS_SHOWN]
        lines = dict.fromkeys(f"{path.name}: {_explain(fault)}" for fault in faults)
        raise UsageError("\n".join(lines)) from None


def _read_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MOST_BYTES:
        raise UsageError(message("settings.too_large", file=path.name, most=MOST_BYTES))
    text = path.read_text(encoding="utf-8-sig")
    # A key of thousands of dotted parts costs tomllib gigabytes before anything can be counted.
    if not _LONG_DOTTED_KEY.search(text):
        try:
            tables = tomllib.loads(text)
        except RecursionError:
            pass
        except ValueError as error:  # not only TOMLDecodeError: an integer may be too long
            if key := _unquoted_key(path, error):
                text = message("settings.unquoted_key", file=path.name, error=error, key=key)
                raise UsageError(text) from None
            raise UsageError(message("settings.not_toml", file=path.name, error=error)) from None
        else:
            if not _is_deeper(tables, MOST_DEPTH):
                return tables
    raise UsageError(message("settings.too_deep", file=path.name, most=MOST_DEPTH))


def _is_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in inner)


def _unquoted_key(path: Path, error: ValueError) -> str | None:
    """Finds a key in the error's line that needs quotes, for its Cyrillic letters or spaces."""
    number = re.search(r"line (\d+)", str(error))
    lines = path.read_text(encoding="utf-8-sig").split("\n")
    line = re.sub(r"\"[^\"]*\"|'[^']*'", "", lines[int(number[1]) - 1]) if number else ""
    keys = (key.strip() for key in re.findall(r"([^{}.,=]+)=", line))
    return next((key for key in keys if re.search(r"[^A-Za-z0-9_-]", key)), None)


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
    """Words a fault from the catalogue, or in Pydantic's own English if the catalogue lacks it."""
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error" and " or " in context["expected"]:
        first, _, last = context["expected"].rpartition(" or ")
        context = {"expected": either([first, last])}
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
