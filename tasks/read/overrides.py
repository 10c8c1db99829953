"""What the user has said of a table, in the settings or in answers, and how those combine."""

from collections.abc import Sequence

from ...schemas.names import name_key
from ...schemas.questions import Answer, DecidedBy
from ...schemas.roles import JOURNAL_KINDS
from ...schemas.settings.sources import Source
from .apply.table import SheetTable
from .apply.titles import kind_in_name

_BY_NAME = ("columns", "constants", "values", "units")
_ANY_FILE = Source(match="*")


class Overrides:
    """`block` is all that is set for a table. The settings win over the answers."""

    def __init__(
        self, table: SheetTable, blocks: Sequence[Source], answers: Sequence[Answer]
    ) -> None:
        self._settings = merged(blocks, table)
        self._answers = [own for own in answers if _is_about(own, table)]
        self._answers.sort(key=lambda own: own.kind == "compare_by")  # a chosen column wins
        answered = [_ANY_FILE.model_copy(update=own.as_source(own.choice)) for own in self._answers]
        if filled := [role for own in answered for role in own.fill_down]:
            answered.insert(0, _ANY_FILE.model_copy(update={"fill_down": sorted(filled)}))
        self.block = merged([self._settings, *answered])

    def origin(self, setting: str, name: str | None = None) -> DecidedBy | None:
        """Who set a key, or a name under it."""
        if _sets(self._settings, setting, name):
            return "setting"
        if setting == "fill_down" and name:
            is_answered = any(own.about[0] == f"fill_down.{name}" for own in self._answers)
            return "answer" if is_answered else None
        return "answer" if _sets(self.block, setting, name) else None


def _sets(block: Source, setting: str, name: str | None) -> bool:
    return setting in block.model_fields_set and (
        setting not in _BY_NAME or name is None or name in getattr(block, setting)
    )


def named_headers(block: Source) -> list[str]:
    """The headers that the block gives a role."""
    return [name for role in block.columns for name in block.headers_of(role)]


def headers_of(table: SheetTable) -> tuple[str, ...]:
    """The headers by which an answer knows a table, and every later one like it."""
    saved = range(len(table.headers) - table.n_added)
    labels = map(table.label, saved) if table.is_rebuilt else (table.headers[i] for i in saved)
    return tuple(filter(None, labels))


def headers_key(headers: Sequence[str]) -> str:
    """The same for tables whose headers differ only in order, case and spacing."""
    return "|".join(sorted(map(name_key, headers)))


def _is_about(answer: Answer, table: SheetTable) -> bool:
    if not answer.headers or headers_key(answer.headers) != headers_key(headers_of(table)):
        return False
    # Logs of failures and of services often share their headers, and then their names tell.
    named, asked_of = table.titles.kind, kind_in_name(answer.source_file or "", *answer.about[:1])
    is_other_log = {named, answer.choice} == {*JOURNAL_KINDS} and named != asked_of
    return not (answer.kind == "table_kind" and is_other_log)


def merged(sources: Sequence[Source], table: SheetTable | None = None) -> Source:
    """One block in which each key, and each name under a key, comes from the first to set it.

    A later block is often meant for many files, so its columns that `table` lacks are dropped.
    """
    settings = {}
    for source in sources:
        for setting in source.model_fields_set:
            value, earlier = getattr(source, setting), settings.get(setting)
            if setting == "columns" and earlier and table:
                found = (r for r in value if None not in map(table.find, source.headers_of(r)))
                value = {role: value[role] for role in found}
            if setting == "values" and earlier:
                earlier = {role: value.get(role, {}) | own for role, own in earlier.items()}
            if setting in _BY_NAME:
                settings[setting] = value | (earlier or {})
            else:
                settings.setdefault(setting, value)
    return _ANY_FILE.model_copy(update=settings)


def parts_of(sources: Sequence[Source]) -> list[list[Source]]:
    """The blocks for each part of a table, which reads from the rows that earlier parts left.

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
    return source if source.table else Source.model_validate({k: getattr(source, k) for k in kept})
