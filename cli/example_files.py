"""The files of examples/, and the words of templates and invented data, in the spoken language.

A language's folder there has its own copy of each file that users read, and a words.toml.
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from ..messages import Language, spoken_language

_FOLDER = Path(__file__).parent / "examples"


def example_file(name: str) -> str:
    own = _FOLDER / spoken_language() / name
    return (own if own.exists() else _FOLDER / name).read_text(encoding="utf-8")


def local_text(value: Any) -> Any:
    """Translates a name, a choice or a journal's phrase. Anything else stays as it is."""
    return _words(spoken_language()).get("texts", {}).get(value, value)


def local_sheet(kind: str) -> str:
    return _words(spoken_language()).get("sheets", {}).get(kind, kind)


def local_header(kind: str, column: str) -> str:
    headers = _words(spoken_language()).get("headers", {})
    return headers.get(f"{kind}.{column}") or headers.get(column, column)


def csv_delimiter() -> str:
    return _words(spoken_language()).get("csv_delimiter", ",")


@cache
def _words(language: Language) -> dict[str, Any]:
    if language == "en":
        return {}
    return tomllib.loads((_FOLDER / language / "words.toml").read_text(encoding="utf-8"))
