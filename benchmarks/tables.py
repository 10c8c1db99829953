"""Prints measurements as the Markdown tables that the docs hold."""

from collections.abc import Iterable, Sequence


def print_table(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print()
    for cells in (headers, ["---"] * len(headers)):
        print("|", " | ".join(map(str, cells)), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
