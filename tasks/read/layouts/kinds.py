"""Which kind of input a sheet is, and which header holds each of its columns."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS, METER_COLUMNS, WORK_COLUMNS
from ....schemas.settings.sources import Source
from ..ledger import Ledger, quoted
from ..vocabulary import Meaning, key, kind_named, meaning_of, spellings, split_unit
from .headers import Header

USAGE_LOG_COLUMNS = (*WORK_COLUMNS.values(), *METER_COLUMNS.values())
DATED_KINDS = ("operations", "failures", "maintenance")
REGISTERS = ("machines", "components")
# Any log may have these, so they do not outweigh what its name says.
_INCIDENTAL = {"record_id", "note", "started_at", "ended_at", "action", "quantity", "date_from"}


class Unrecognised(UnreadableFile):
    """The headers are not those of any kind, so the sheet may be no log at all."""


@dataclass(frozen=True)
class Mapping:
    """A sheet taken as one kind: the headers that could hold each column, the best first."""

    kind: str
    claims: dict[str, list[tuple[int, Meaning]]]
    constants: frozenset[str]

    @property
    def columns(self) -> dict[str, int]:
        return {column: claims[0][0] for column, claims in self.claims.items()}

    def meaning(self, column: str) -> Meaning:
        return self.claims[column][0][1]

    @property
    def evidence(self) -> float:
        return sum(
            0.1 if column in _INCIDENTAL else 0.4 if self.meaning(column).weak else 1
            for column in self.claims
        )

    @property
    def missing(self) -> list[str]:
        present = {*self.claims, *self.constants}
        if "started_at" in present:
            present.add("date")
        columns = INPUTS[self.kind].columns
        missing = [c.name for c in columns if c.required and c.name not in present]
        if self.kind == "operations" and present.isdisjoint(USAGE_LOG_COLUMNS):
            missing.append("hours")
        return missing

    def telling(self, other: "Mapping") -> list[str]:
        """The columns that speak for this kind and against the other."""
        shared = other.columns.values()
        return [
            column
            for column, index in self.columns.items()
            if index not in shared and column not in _INCIDENTAL and not self.meaning(column).weak
        ]


def map_columns(header: Header, kind: str, source: Source) -> Mapping:
    names = INPUTS[kind].column_names
    claims = defaultdict(list)
    for column, name in source.columns.items():
        if name and column in names and (found := header.find(name)):
            claims[column] = [(index, Meaning(column, 0)) for index in found]
    taken = {index for found in claims.values() for index, _ in found}
    for index, name in enumerate(header.names):
        meaning = meaning_of(name, kind) if name and index not in taken else None
        if meaning and meaning.column not in source.columns:
            claims[meaning.column].append((index, meaning))
    ranked = {c: sorted(claims[c], key=lambda claim: claim[1].rank) for c in names if c in claims}
    return Mapping(kind, ranked, frozenset(source.constants))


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
        mapping = _choose({k: map_columns(header, k, source) for k in INPUTS}, hint, ledger)
    if mapping is None or (mapping.missing and not (source.kind or hint) and mapping.evidence < 1):
        headers = ", ".join(map(quoted, [name for name in header.names if name][:12]))
        raise Unrecognised(
            f"Its columns ({headers}) do not tell what kind of log it is. Give kind and columns "
            "in a [[sources]] block; `fieldready check` writes one to start from."
        )
    if mapping.missing:
        raise Unrecognised(_missing_message(header, mapping))
    _check_rival_headers(header, mapping, ledger)
    if "repair_hours" in mapping.claims and "repair_hours" not in source.columns:
        _warn_of_downtime(header.names[mapping.columns["repair_hours"]], ledger)
    return mapping


def likeliest(mappings: dict[str, Mapping], hint: str | None) -> Mapping:
    """The kind that a sheet with something missing was most likely meant to be."""
    if hint and (hint not in REGISTERS or "date" not in mappings["failures"].claims):
        return mappings[hint]
    order = ("failures", "operations", "lifetimes", "maintenance", "life_intervals", *REGISTERS)
    return max((mappings[kind] for kind in order), key=lambda mapping: mapping.evidence)


def _choose(mappings: dict[str, Mapping], hint: str | None, ledger: Ledger) -> Mapping | None:
    def assume(mapping: Mapping, doubt: str) -> Mapping:
        remedy = "To settle it, name the file or sheet after its kind, or set kind in [[sources]]."
        ledger.note("kind_assumed", f"It was read as {mapping.kind}, {doubt}. {remedy}", "warning")
        return mapping

    complete = [m for m in mappings.values() if not m.missing and _plausible(m, mappings, hint)]
    if not complete:
        guess = likeliest(mappings, hint)
        return guess if guess.missing else None
    best = max(complete, key=lambda mapping: mapping.evidence)
    if hint:
        named = mappings[hint]
        if named in complete and (named.telling(best) or not best.telling(named)):
            return named
        if hint in DATED_KINDS and not best.telling(named):
            return named
    if any(other.telling(best) and other.evidence > best.evidence - 0.5 for other in complete):
        return None
    if hint in DATED_KINDS:
        return assume(best, f"for its columns, though it is named like {hint}")
    if best.kind != "failures" or best.telling(mappings["maintenance"]):
        return best
    if {"component", "record_id", "action", "started_at", "repair_hours"} & set(best.claims):
        return assume(best, "though its rows could be planned maintenance")
    if mappings["operations"] in complete:
        return assume(mappings["operations"], "though its rows could be failures or maintenance")
    return None


def _plausible(mapping: Mapping, mappings: dict[str, Mapping], hint: str | None) -> bool:
    """Registers and lifetimes ask for so little that a log with a misspelt header would pass."""
    dated = [mappings[kind] for kind in DATED_KINDS]
    if mapping.kind == "lifetimes":
        vague = all(mapping.meaning(c).weak for c in ("usage", "failed") if c in mapping.claims)
        return hint == "lifetimes" or not vague or all(log.missing for log in dated)
    if mapping.kind not in REGISTERS:
        return True
    own = set(mapping.claims) - {"machine_id"}
    logs = [m for m in mappings.values() if m.kind not in REGISTERS]
    if mapping.kind == "components" and any(not m.missing and m.evidence > 1 for m in logs):
        return False
    if hint == mapping.kind:
        return bool(own - {"model"}) or not any(not m.missing and m.telling(mapping) for m in dated)
    others = [m for m in mappings.values() if m is not mapping]
    if mapping.kind == "components":
        return not any({"machine_id", "date", "failed"} & set(m.telling(mapping)) for m in others)
    if "commissioned_on" in own and not mapping.meaning("commissioned_on").weak:
        return True
    named = bool(own) or ("machine_id" in mapping.claims and not mapping.meaning("machine_id").rank)
    return named and hint is None and not any(other.telling(mapping) for other in others)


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
    used = mapping.columns.values()
    return [name for index, name in enumerate(header.names) if name and index not in used]


def _missing_message(header: Header, mapping: Mapping) -> str:
    column, spare = mapping.missing[0], unused_headers(header, mapping)
    wanted = " or ".join(mapping.missing)
    if mapping.kind == "operations":
        wanted = wanted.replace("hours", f"usage ({', '.join(USAGE_LOG_COLUMNS)})")
    nearest = nearest_header(spare, mapping.kind, column, 0.5)
    example = quoted(nearest or "HEADER")
    seen = f"The nearest header is {quoted(nearest)}." if nearest else ""
    if spare and not nearest:
        seen = f"Its other headers are {', '.join(map(quoted, spare[:12]))}."
    return (
        f"It looks like {mapping.kind}, but has no column for {wanted}. {seen} Add or rename the "
        f"column, or map it in [[sources]]: columns = {{ {column} = {example} }}."
    ).replace(".  ", ". ")


def _check_named_headers(header: Header, source: Source) -> None:
    names = [name for name in header.names if name]
    for setting, wanted in (("columns", source.columns.values()), ("where", source.where)):
        for name in wanted:
            if name and not header.find(name):
                nearest = difflib.get_close_matches(name, names, n=1, cutoff=0)[0]
                raise Unrecognised(
                    f"It has no header {quoted(name)}, which {setting} in [[sources]] names. The "
                    f"nearest is {quoted(nearest)}. Mend the setting, or narrow its match or sheet."
                )


def _check_rival_headers(header: Header, mapping: Mapping, ledger: Ledger) -> None:
    for column, claims in mapping.claims.items():
        if len(claims) == 1 or column == "note":
            continue
        (first, best), (second, rival) = claims[:2]
        one, other = quoted(header.names[first]), quoted(header.names[second])
        setting = f"columns = {{ {column} = {other} }} in [[sources]]"
        if best.rank == rival.rank:
            remedy = "Rename one" if one == other else f"Choose one, as with {setting}"
            raise UnreadableFile(f"Two headers, {one} and {other}, stand for {column}. {remedy}.")
        if best.weak or not rival.weak:
            message = f"{column} was read from {one}, not {other}. To change that, set {setting}."
            ledger.note("header_chosen", message, "warning", column)


def _warn_of_downtime(name: str, ledger: Ledger) -> None:
    if re.search("down ?time|прост[іо]", name.lower()):
        message = (
            f"{quoted(name)} was read as repair_hours. If it includes waiting for parts or people, "
            "readiness comes out too low: move that time to waiting_hours."
        )
        ledger.note("downtime_as_repair", message, "warning", "repair_hours")
