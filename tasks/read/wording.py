"""How the reader words its notices, and shows the user's text and lists."""

from collections.abc import Iterable
from typing import Literal

from ...messages import message
from ...schemas.notice import Notice

Level = Literal["warning", "info"]


def notice(
    code: str, level: Level = "info", subject: str | None = None, row: int | None = None, /,
    **values: object,
) -> Notice:  # fmt: skip
    """A notice in the words of a message. That of "read_rows.no_usage" has the code no_usage."""
    return Notice(code.split(".")[1], message(code, **values), level, subject, row_number=row)


def quoted(text: str) -> str:
    """The text in quotes, on one line, and cut short if it is long."""
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


def quoted_list(texts: Iterable[str]) -> str:
    return ", ".join(map(quoted, texts))
