"""How the [[sources]] blocks that cover a sheet combine."""

from collections.abc import Sequence

from ...schemas.settings.sources import Source
from .layouts.headers import Header

_BY_NAME = ("columns", "constants", "values", "units")


def merged(sources: Sequence[Source], header: Header | None = None) -> Source:
    """One block in which each key, and each name under a key, comes from the first to set it.

    A later block is often meant for many files, so its columns that `header` lacks are dropped.
    """
    settings = {}
    for source in sources:
        for key in source.model_fields_set:
            value = getattr(source, key)
            if key == "columns" and key in settings and header:
                value = {c: name for c, name in value.items() if not name or header.find(name)}
            if key in _BY_NAME:
                settings[key] = value | settings.get(key, {})
            else:
                settings.setdefault(key, value)
    return Source(match="*").model_copy(update=settings)


def parts_of(sources: Sequence[Source]) -> list[list[Source]]:
    """The blocks for each part of a sheet, which reads from the rows that earlier parts left.

    Blocks with a kind and a filter split it. A later one with another kind takes the rest.
    """
    filtered = [source for source in sources if source.where and source.kind]
    general = [source for source in sources if source not in filtered]
    rest = [
        source
        for source in sources[sources.index(filtered[-1]) + 1 :]
        if source.kind and source.kind not in {own.kind for own in filtered}
    ][:1] if filtered else []  # fmt: skip
    if len(filtered) + len(rest) < 2:
        return [list(sources)]
    return [[own, *general] for own in (*filtered, *rest)]


def for_other_table(source: Source) -> Source:
    """What is left of a block for a table that shares a sheet with the one that it is about."""
    kept = {"match", "sheet", "day_first", "decimal", "encoding"} & source.model_fields_set
    return Source.model_validate({key: getattr(source, key) for key in kept})
