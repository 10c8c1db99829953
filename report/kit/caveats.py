"""Says each caveat once, where it first comes up, with all that it covers and what settles it.

A note is its estimate's own sentences, followed by the message of each doubt that marks it.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from ...messages import message
from ...schemas.results.doubts import KINDS
from .blocks import Block, Caveat, Fold, Footnotes, Mark
from .names import cohort_name, model_name
from .results import Record, Results
from .wording import listed

_MOST_SUBJECTS = 12
_SETTINGS = "fieldready.toml"
_UNKNOWN = "…"  # stands for what only the reader knows
# The key under [cohorts."…"] that settles a status.
_COHORT_KEYS = {"shape_unknown": "shape", "no_horizon": "horizon"}
# These are settled by an answer.
_ASKED_OF_PARTS = ("quantity_unknown", "no_costs")
_GUESSES = ("unsure_reading", "unsure_downtime", "unsure_lives", "unsure_names")


def number_caveats(results: Results, blocks: Iterable[Block]) -> Fold:
    """Gives each mark one number, and each block the caveats that it is the first to need.

    Returns a fold of the notes' other caveats, for the end of the page.
    """
    marks = [(block, mark) for block in blocks for mark in block.marks() if mark.note]
    doubts = results.doubts
    pieces = _pieces({mark.note for _, mark in marks}, list(doubts))
    caveats: dict[str, Caveat] = {}
    covered: dict[str, list[Mark]] = defaultdict(list)

    def number(text: str, block: Block) -> int:
        if text not in caveats:
            caveats[text] = Caveat(len(caveats) + 1, "", text)
            block.said = [*block.said, caveats[text]]
        return caveats[text].number

    for block, mark in marks:
        status, own = getattr(mark.record, "status", None), pieces[mark.note]
        of_status = (text for text in own if text in doubts and doubts[text][0].code == status)
        mark.number = number(next(of_status, own[0]), block) if own else None
        for text in own:
            covered[text].append(mark)
    others = Footnotes([])
    for text in covered:
        number(text, others)
    for text, caveat in caveats.items():
        records = [mark.record for mark in covered[text]]
        caveat.code = _shared_status(records)
        if text in doubts:
            # A doubt names its own subjects. Those that the page shows first lead.
            places = {name: n for n, name in enumerate(dict.fromkeys(map(_subject, records)))}
            records = sorted(doubts[text], key=lambda r: places.get(_subject(r), len(places)))
            caveat.code = records[0].code
        subjects = dict.fromkeys(filter(None, map(_subject, records)))
        caveat.subjects = listed(list(subjects), _MOST_SUBJECTS)
        caveat.line_file, caveat.line = _settling_line(results, caveat.code, records)
        if caveat.code in _ASKED_OF_PARTS:
            caveat.question = message(f"report.page.ask.{caveat.code}")
        elif caveat.code in _GUESSES:
            caveat.question = message("report.page.ask.guess")
    return Fold(message("report.page.other_notes"), others, anchor="notes")


def only_doubts(results: Results, record: Record) -> Record:
    """Keeps only the doubts in a record's status and note.

    For a figure that says what happened: few failures do not make it wrong, but a doubt may.
    """
    found = [text for text in results.doubts if text in (record.note or "")]
    record.status = results.doubts[found[0]][0].code if found else "ok"
    record.note = " ".join(found)
    return record


def _pieces(notes: set[str], doubts: list[str]) -> dict[str, list[str]]:
    """Each note's caveats. Sentences that always come together are one caveat."""
    sentences, marked_by = {}, {}
    holders: dict[str, set[str]] = defaultdict(set)
    for note in notes:
        marked_by[note] = [text for text in doubts if text in note]
        own = note
        for text in marked_by[note]:
            own = own.replace(text, "")
        sentences[note] = [found for found in re.split(r"(?<=\.)\s+", own.strip()) if found]
        for sentence in sentences[note]:
            holders[sentence].add(note)
    return {
        note: [" ".join(run) for _, run in groupby(sentences[note], holders.get)] + marked_by[note]
        for note in notes
    }


def _shared_status(records: Sequence[Record]) -> str:
    statuses = {getattr(record, "status", None) for record in records}
    statuses.discard("rough_forecast")  # what rests on a forecast repeats that one's note
    status = statuses.pop() if len(statuses) == 1 else None
    return "" if not status or status == "ok" or status in KINDS else status


def _subject(record: Record) -> str:
    fields = vars(record)
    if cohort := fields.get("cohort") or fields.get("family"):
        return cohort_name(cohort)
    if fields.get("scope") == "model":
        return model_name(record.name)
    name = fields.get("machine_id") or fields.get("name")
    return name or (model_name(record.model) if fields.get("model") else "")


def _settling_line(results: Results, code: str, records: Sequence[Record]) -> tuple[str, str]:
    """The file and the lines to write in it, where the remedy is a setting or a register's row."""

    def each(column: str) -> list[str]:
        names = dict.fromkeys(filter(None, (getattr(r, column, None) for r in records)))
        return list(names)[:_MOST_SUBJECTS]

    if code in ("unsure_log_start", "silent_season"):
        keys = ["failures_from", *(["failures_to"] if code == "silent_season" else [])]
        return _SETTINGS, "\n".join(f"{key} = {_UNKNOWN}" for key in keys)
    if key := _COHORT_KEYS.get(code):
        names = (json.dumps(name, ensure_ascii=False) for name in each("cohort"))
        return _SETTINGS, "\n".join(f"[cohorts.{name}]\n{key} = {_UNKNOWN}" for name in names)
    if code == "settings_in_other_unit":
        return "logs/components.csv", _life_unit_rows(results, each("cohort"))
    if code == "silent_machines":
        rows = [[name, _UNKNOWN] for name in each("machine_id")]
        return "logs/machines.csv", _as_csv(["machine_id", "retired_on"], rows)
    return "", ""


def _life_unit_rows(results: Results, cohorts: list[str]) -> str:
    source = """(
        SELECT cohort, c.model, c.component, component_type
        FROM cohorts AS c LEFT JOIN spares_forecast USING (cohort) WHERE c.component IS NOT NULL
    )"""
    found = results.of_each(source, "cohort", cohorts, order="cohort")
    parts = {(r.model, r.component): r.component_type for name in cohorts for r in found[name]}
    # A listed component is a part unless its row says otherwise.
    typed = "assembly" in parts.values()
    header = ["model", "component", "life_unit", *["component_type"] * typed]
    return _as_csv(header, [[*part, _UNKNOWN, *[kind] * typed] for part, kind in parts.items()])


def _as_csv(header: list[str], rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows] if rows else [])
    return text.getvalue().rstrip()
