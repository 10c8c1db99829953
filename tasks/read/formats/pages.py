"""A large fleet's snapshot comes in pages, each saved as a file. This finds the missing ones."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from ....messages import message
from ....schemas.notice import Notice
from ...engine.fingerprints import digest

PAGE_CODE = "reply_page"
_PAGE_NUMBER = re.compile(r"(?i)(?:/|[?&]page\w{0,6}=)(\d{1,5})/?(?=$|[?&#])")
_FROM_THIS_PAGE = {"self": 0, "current": 0, "next": 1, "previous": -1, "prev": -1}


def page_notices(links: Mapping[str, str]) -> list[Notice]:
    """Says which page a reply is, from its links by their relation, unless it is the only one.

    The subject is for `missing_pages`: the page, the last that is known, and whose pages they are.
    """
    numbered = {
        relation: found[-1]
        for relation, address in links.items()
        if (found := list(_PAGE_NUMBER.finditer(address)))
    }
    if not (near := next((name for name in _FROM_THIS_PAGE if name in numbered), None)):
        return []
    page = int(numbered[near][1]) - _FROM_THIS_PAGE[near]
    last = max(page, *(int(found[1]) for found in numbered.values()))
    if last < 2:
        return []
    series = digest(links[near][: numbered[near].start()])[:8]  # an address may hold a key
    text = message("machine_files.page", page=page, last=last)
    return [Notice(PAGE_CODE, text, "info", f"{page} {last} {series}")]


def missing_pages(pages: Iterable[tuple[str, str]]) -> Iterator[Notice]:
    """From each page's file and subject, a warning for each snapshot that is not whole."""
    by_series = defaultdict(list)
    for file, subject in sorted(pages):
        page, last, series = subject.split()
        by_series[series].append((int(page), int(last), file))
    for saved in by_series.values():
        edges = sorted({0, *(page for page, _, _ in saved), max(own[1] for own in saved) + 1})
        gaps = [(low + 1, high - 1) for low, high in pairwise(edges) if high - low > 1]
        if listed := ", ".join(f"{a}–{b}" if a < b else str(a) for a, b in gaps):
            text = message("machine_files.missing_pages", pages=listed)
            yield Notice("missing_pages", text, file=saved[0][2])
