"""When two spellings name the same machine, model, component or position."""

import re
import unicodedata

NO_MODEL = "unknown"
# Among a machine's attributes, this marks a row that the machine's own file gave.
DEVICE_ATTRIBUTE = "fieldready:device"

_LOOK_ALIKES = str.maketrans("АВЕІКМНОРСТУХ‐‑‒–—−", "ABEIKMHOPCTYX------")


def name_key(name: str) -> str:
    """A key that ignores case, spacing, and Cyrillic letters that look like Latin ones."""
    plain = unicodedata.normalize("NFKC", name).upper().translate(_LOOK_ALIKES)
    return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")


def loose_key(name: str) -> str:
    """A key that also ignores punctuation, other than between digits: 1/2 is not 12."""
    spaced = re.sub(r"(?<=\d)\s+(?=\d)", "-", name)
    return re.sub(r"(?<!\d)[-.,;:!?_'\"«»“”()]|[-.,;:!?_'\"«»“”()](?!\d)", "", name_key(spaced))


def split_aliases(aliases: str | None) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, (aliases or "").split(";"))))


def number_key(part_number: str) -> str:
    """A key under which 6205-2RS and 6205 2rs are one number."""
    return "".join(filter(str.isalnum, name_key(part_number))) or part_number
