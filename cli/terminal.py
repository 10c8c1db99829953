"""Prints to the terminal. Users' text stays text: no markup, no control characters."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Number

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..messages import message
from ..schemas.plain_text import printable

_SECONDS_A_LINE = 10
_messages = Console(stderr=True)


def say(text: str = "", style: str | None = None) -> None:
    """Data and findings, on stdout."""
    _print(Console(), text, style)


def say_heading(text: str) -> None:
    say()
    say(text, "bold")


def tell(text: str, style: str | None = None) -> None:
    """Progress and messages, on stderr."""
    _print(_messages, text, style)


def _print(console: Console, text: str, style: str | None) -> None:
    console.print(Text(printable(text), style=style or ""), soft_wrap=True)


def headings(*names: str) -> list[str]:
    return [message(f"terminal.column.{name}") for name in names]


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    """A table on stdout. It outgrows the terminal rather than cut a word or a number."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    cells = [["" if value is None else printable(str(value)) for value in row] for row in rows]
    least_width = 0
    for index, header in enumerate(map(printable, headers)):
        numeric = any(isinstance(row[index], Number) for row in rows)
        texts = [header, *(row[index] for row in cells)]
        longest = max(cell_len(line) for text in texts for line in text.split("\n"))
        longest_word = max((cell_len(word) for text in texts for word in text.split()), default=1)
        width = max(longest_word, min(longest, 30))
        least_width += width + 3
        table.add_column(
            Text(header), justify="right" if numeric else "left", min_width=width, overflow="fold"
        )
    for row in cells:
        table.add_row(*map(Text, row))
    if title:
        say(title, "bold")
    console = Console()
    Console(width=max(console.width, least_width) if console.is_terminal else 10_000).print(table)


class Progress:
    """Shows the current step: as a spinner on a terminal, else as a line now and then."""

    def __init__(self) -> None:
        self._spinner = _messages.status("") if _messages.is_terminal else None
        self._next_line_at = 0.0

    def __call__(self, step: str) -> None:
        if self._spinner:
            self._spinner.update(Text(f"{printable(step)}…"))
        elif time.monotonic() >= self._next_line_at:
            self._next_line_at = time.monotonic() + _SECONDS_A_LINE
            tell(f"{step}…")

    @classmethod
    @contextmanager
    def shown(cls) -> Iterator["Progress"]:
        progress = cls()
        if progress._spinner is None:
            yield progress
            return
        with progress._spinner:
            yield progress
