"""Characters that are never shown to the user as they are."""

import re

# Control characters other than tab and line feed, and those that reverse the text's direction.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """`text` with each such character written out, as in \\x1b."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def without_controls(text: str) -> str:
    """`text` with the replacement character in place of each such character."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", text)
