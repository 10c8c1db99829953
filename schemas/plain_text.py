"""What the messages of every layer share: counted nouns, and characters that are never shown."""

import re

# Control characters other than tab and line feed, and those that reverse the text's direction.
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def counted(count: int | None, noun: str) -> str:
    return f"{count or 0:,} {noun}{'' if count == 1 else 's'}"
