"""When two spellings name the same machine, model, component or position."""

import unicodedata

_LOOK_ALIKES = str.maketrans("АВЕІКМНОРСТУХ‐‑‒–—−", "ABEIKMHOPCTYX------")


def name_key(name: str) -> str:
    """A key that ignores case, spacing, and Cyrillic letters that look like Latin ones."""
    plain = unicodedata.normalize("NFKC", name).upper().translate(_LOOK_ALIKES)
    return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")
