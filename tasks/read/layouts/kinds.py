"""Which kind of input a sheet is, and which header holds each of its columns."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, USAGE_LOG_COLUMNS, WORK_COLUMNS
from ....schemas.settings.sources import Source
from ..ledger import Ledger
from ..vocabulary import (
    Meaning,
    key,
    kind_named,
    loose_meaning_of,
    meaning_of,
    spellings,
    split_unit,
)
from ..wording import quoted, quoted_list
from .headers import Header

DATED_KINDS = ("operations", "failures", "maintenance")
REGISTERS = ("machines", "components")
# Any kind of log may have these columns, so they count for little in choosing the kind.
_COMMON_COLUMNS = {"record_id", "note", "started_at", "ended_at", "action", "quantity", "date_from"}
# These count for nothing, and rival headers for one of them do not get a sheet refused.
_SIDE_COLUMNS = {"work_type", "cost", "currency", "aliases"}


class Unrecognised(UnreadableFile):
    """The headers are not those of any kind, so the sheet may be no log at all."""


class MissingColumns(Unrecognised):
    """The kind is clear, but a required column is not. `what_is_missing` words the remedy."""

    def __init__(self, mapping: "Mapping") -> None:
        super().__init__(", ".join(mapping.missing))
        self.mapping = mapping


@dataclass(frozen=True)
class Mapping:
    """A sheet taken as one kind: the headers that could hold each column, the best first."""

    kind: str
    candidates: dict[str, list[tuple[int, Meaning]]]
    constants: frozenset[str]

    @property
    def columns(self) -> dict[str, int]:
        return {column: candidates[0][0] for column, candidates in self.candidates.items()}

    def meaning(self, column: str) -> Meaning:
        return self.candidates[column][0][1]

    @property
    def evidence(self) -> float:
        return sum(
            0.1 if column in _COMMON_COLUMNS else 0.4 if self.meaning(column).weak else 1
            for column in self.candidates
            if column not in _SIDE_COLUMNS
        )

    def names_clearly(self, column: str) -> bool:
        return column in self.candidates and not self.meaning(column).weak

    @property
    def used(self) -> set[int]:
        """The indices of the headers that are read. Free text is read from all of its own."""
        return {*self.columns.values(), *(index for index, _ in self.candidates.get("note", ()))}

    @property
    def missing(self) -> list[str]:
        present = {*self.candidates, *self.constants}
        if "started_at" in present:
            present.add("date")
        columns = INPUTS[self.kind].columns
        missing = [c.name for c in columns if c.required and c.name not in present]
        if self.kind == "operations" and present.isdisjoint(USAGE_LOG_COLUMNS):
            missing.append("hours")
        return missing

    def distinctive_columns(self, other: "Mapping") -> list[str]:
        """The columns that point to this kind, and whose headers the other kind does not read."""
        shared = other.columns.values()
        return [
            column
            for column, index in self.columns.items()
            if index not in shared
            and column not in _COMMON_COLUMNS | _SIDE_COLUMNS
            and not self.meaning(column).weak
        ]


def map_columns(header: Header, kind: str, source: Source) -> Mapping:
    names = INPUTS[kind].column_names
    candidates = defaultdict(list)
    for column, name in source.columns.items():
        if name and column in names and (found := header.find(name)):
            candidates[column] = [(index, Meaning(column, 0)) for index in found]
    taken = {index for found in candidates.values() for index, _ in found}
    for index, role in header.roles.items():
        # A date that was put together from the named column stands in for it.
        replaces = any(header.roles.get(own) == "" for own, _ in candidates.get(role, ()))
        if role == "note" and role in names:  # it joins the others
            candidates[role].append((index, Meaning(role, 1)))
        elif role in names and index not in taken and (role not in source.columns or replaces):
            candidates[role] = [(index, Meaning(role, 0))]
    settled = {*source.columns, *(role for role in header.roles.values() if role != "note")}
    taken |= set(header.roles)
    for index, name in enumerate(header.names):
        if not name or index in taken:
            continue
        meaning = meaning_of(name, kind) or loose_meaning_of(name, kind)
        if meaning and meaning.column not in settled:
            candidates[meaning.column].append((index, meaning))
    _drop_lone_ends(candidates, settled)
    ranked = {
        c: sorted(candidates[c], key=lambda candidate: candidate[1].rank)
        for c in names
        if c in candidates
    }
    return Mapping(kind, ranked, frozenset(source.constants))


def _drop_lone_ends(candidates: dict[str, list], settled: set[str]) -> None:
    """Words such as "start" and "in" mark readings only as a pair."""
    for unit, start in START_COLUMNS.items():
        meter = METER_COLUMNS[unit]
        if meter not in candidates and start not in settled:
            candidates.pop(start, None)
        elif start not in candidates and meter in candidates and meter not in settled:
            candidates[meter] = [c for c in candidates[meter] if not c[1].is_loose]
            if not candidates[meter]:
                del candidates[meter]


def hinted_kind(name: str, sheet: str | None) -> str | None:
    """What the sheet's name says, or else the file's, or else the nearest folder's."""
    path = PurePosixPath(name)
    names = (sheet or "", path.stem, *reversed(path.parent.parts))
    return next(filter(None, map(kind_named, names)), None)


def recognise(header: Header, hint: str | None, source: Source, ledger: Ledger) -> Mapping:
    _check_named_headers(header, source)
    if source.kind:
        mapping = map_columns(header, source.kind, source)
    else:
        mapping = _choose(header, {k: map_columns(header, k, source) for k in INPUTS}, hint, ledger)
    if mapping is None or (mapping.missing and not (source.kind or hint) and mapping.evidence < 1):
        headers = quoted_list([name for name in header.names if name][:12])
        raise Unrecognised(message("read_layouts.unknown_kind", headers=headers))
    if mapping.missing:
        raise MissingColumns(mapping)
    mapping = _without_rivals(header, mapping, ledger)
    if "repair_hours" in mapping.candidates and "repair_hours" not in source.columns:
        _warn_of_downtime(header.names[mapping.columns["repair_hours"]], ledger)
    return mapping


def likeliest(mappings: dict[str, Mapping], hint: str | None) -> Mapping:
    """The kind that a sheet with something missing was most likely meant to be."""
    if hint and (hint not in REGISTERS or "date" not in mappings["failures"].candidates):
        return mappings[hint]
    order = ("failures", "operations", "lifetimes", "maintenance", "life_intervals", *REGISTERS)
    return max((mappings[kind] for kind in order), key=lambda mapping: mapping.evidence)


def _choose(
    header: Header, mappings: dict[str, Mapping], hint: str | None, ledger: Ledger
) -> Mapping | None:
    def assume(mapping: Mapping, text: str) -> Mapping:
        ledger.note("kind_assumed", text, "warning")
        return mapping

    complete = [m for m in mappings.values() if not m.missing and _plausible(m, mappings, hint)]
    if not complete:
        guess = likeliest(mappings, hint)
        return guess if guess.missing else None
    best = max(complete, key=lambda mapping: mapping.evidence)
    if hint:
        named = mappings[hint]
        if named in complete and (
            named.distinctive_columns(best) or not best.distinctive_columns(named)
        ):
            return named
        if hint in DATED_KINDS and not best.distinctive_columns(named):
            return named
    if any(
        other.distinctive_columns(best) and other.evidence > best.evidence - 0.5
        for other in complete
    ):
        return None
    if hint in DATED_KINDS:
        return assume(best, message("read_layouts.kind_despite_name", kind=best.kind, named=hint))
    if best.kind != "failures" or best.distinctive_columns(mappings["maintenance"]):
        return best
    operations = mappings["operations"]
    has_work = not operations.missing and not {*WORK_COLUMNS.values()}.isdisjoint(
        operations.columns
    )
    if not has_work and _is_journal(header, best, alone=bool(operations.missing)):
        ledger.note("journal", message("read_layouts.journal"))
        return best
    signs = {"component", "record_id", "action", "started_at", "repair_hours"} & set(
        best.candidates
    )
    if operations in complete:  # a waybill has a "Document" and a "Номенклатура" too
        signs -= {name for name in ("component", "record_id") if not best.names_clearly(name)}
    if signs:
        return assume(best, message("read_layouts.failures_assumed"))
    if operations in complete:
        return assume(operations, message("read_layouts.operations_assumed"))
    return None


def _is_journal(header: Header, mapping: Mapping, *, alone: bool) -> bool:
    """Whether the rows say what was done. Beside a meter, "Work done" may be ploughing."""
    texts = [*mapping.candidates.get("note", ()), *mapping.candidates.get("work_type", ())]
    named = {kind_named(header.names[index]) for index, _ in texts}
    return bool(texts) and (alone or not named.isdisjoint(("failures", "maintenance")))


def _plausible(mapping: Mapping, mappings: dict[str, Mapping], hint: str | None) -> bool:
    """Registers and lifetimes need so few columns that a log with a misspelt header fits them."""
    dated = [mappings[kind] for kind in DATED_KINDS]
    if mapping.kind == "histories":
        return hint == "histories" or (
            "repair_hours" in mapping.candidates and all(log.missing for log in dated)
        )
    if mapping.kind == "lifetimes":
        vague = all(mapping.meaning(c).weak for c in ("usage", "failed") if c in mapping.candidates)
        return hint == "lifetimes" or not vague or all(log.missing for log in dated)
    if mapping.kind not in REGISTERS:
        return True
    own = set(mapping.candidates) - {"machine_id"}
    logs = [m for m in mappings.values() if m.kind not in REGISTERS]
    if mapping.kind == "components" and any(not m.missing and m.evidence > 1 for m in logs):
        return False
    if hint == mapping.kind:
        return bool(own - {"model"}) or not any(
            not m.missing and m.distinctive_columns(mapping) for m in dated
        )
    others = [m for m in mappings.values() if m is not mapping]
    if mapping.kind == "components":
        return not any(
            {"machine_id", "date", "failed"} & set(m.distinctive_columns(mapping)) for m in others
        )
    if "commissioned_on" in own and not mapping.meaning("commissioned_on").weak:
        return True
    named = bool(own) or (
        "machine_id" in mapping.candidates and not mapping.meaning("machine_id").rank
    )
    return (
        named and hint is None and not any(other.distinctive_columns(mapping) for other in others)
    )


def nearest_header(names: Sequence[str], kind: str, column: str, cutoff: float) -> str | None:
    known = spellings(kind, column)

    def likeness(name: str) -> float:
        stem = key(split_unit(name)[0])
        close = difflib.get_close_matches(stem, known, n=1, cutoff=cutoff)
        within = 0.6 * (key(column) in key(name))
        return difflib.SequenceMatcher(None, stem, close[0]).ratio() if close else within

    best = max(filter(None, names), key=likeness, default=None)
    return best if best and likeness(best) >= cutoff else None


def unused_headers(header: Header, mapping: Mapping) -> list[str]:
    used = {*mapping.used, *header.roles}
    return [name for index, name in enumerate(header.names) if name and index not in used]


def _check_named_headers(header: Header, source: Source) -> None:
    names = [name for name in header.names if name]
    for setting, wanted in (("columns", source.columns.values()), ("where", source.where)):
        for name in wanted:
            if name and not header.find(name):
                nearest = difflib.get_close_matches(name, names, n=1, cutoff=0)[0]
                raise Unrecognised(
                    message(
                        "read_layouts.no_such_header",
                        header=quoted(name),
                        setting=setting,
                        nearest=quoted(nearest),
                    )
                )


def _without_rivals(header: Header, mapping: Mapping, ledger: Ledger) -> Mapping:
    """Settles which of several headers gives a column. A tie in a column that matters refuses."""
    settled = dict(mapping.candidates)
    for column, candidates in mapping.candidates.items():
        if len(candidates) == 1 or column == "note":
            continue
        (first, best), (second, rival) = candidates[:2]
        one, other = quoted(header.names[first]), quoted(header.names[second])
        if best.rank == rival.rank:
            text = (
                message("read_layouts.same_header_twice", header=one, column=column)
                if one == other
                else message("read_layouts.two_headers", one=one, other=other, column=column)
            )
            if column not in _SIDE_COLUMNS:
                raise UnreadableFile(text)
            ledger.note("header_chosen", text, "warning", column)
            del settled[column]
        elif best.weak or not rival.weak:
            text = message("read_layouts.header_chosen", column=column, one=one, other=other)
            ledger.note("header_chosen", text, "warning", column)
    return replace(mapping, candidates=settled)


def _warn_of_downtime(name: str, ledger: Ledger) -> None:
    if re.search(r"down ?time|\bdown\b|\blost\b|прост[іо]", name.lower()):
        text = message("read_layouts.downtime_as_repair", header=quoted(name))
        ledger.note("downtime_as_repair", text, "warning", "repair_hours")
