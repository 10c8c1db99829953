"""How the reader's messages show the user's text and lists."""

from collections.abc import Iterable
from functools import reduce

from ...messages import message


def quoted(text: str) -> str:
    """The text in quotes, on one line, and cut short if it is long."""
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


def quoted_list(texts: Iterable[str]) -> str:
    return ", ".join(map(quoted, texts))


def either(names: Iterable[str]) -> str:
    """A or B or C."""
    first, *others = list(names) or [""]
    return reduce(lambda a, b: message("read.either", first=a, second=b), others, first)
