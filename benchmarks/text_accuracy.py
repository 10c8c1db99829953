"""How often the part read from a work order is the one that its publishers labelled.

A text is held out if the CRC-32 of its UTF-8 bytes is odd. The reader's rules, the glossary and
the aliases below were worked out on the other texts alone.
"""

import csv
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fieldready.tasks.text.catalogue import Component
from fieldready.tasks.text.lines import LineReader, LineReading
from fieldready.tasks.text.words import stems_of

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# What an engineer would type under `aliases`.
EXCAVATOR_ALIASES = {
    "get": "tooth; tip",
    "wear items": "shroud; wear plate",
    "grease system": "grease; lube; greaser; autolube; grease line",
    "seal": "o-ring; gasket",
    "mount": "pin; bolt; clamp",
    "lift": "boom",
    "misc": "camera; seat; alarm; handrail",
    "starting system": "battery; start; starter; restart",
    "fan": "fan belt",
    "fuel system": "fuel",
    "track": "roller",
    "cover": "slew gearbox; slew box",
    "drivers cabin": "cab; cabin; door; window; horn; wiper; joystick",
    "electrics": "wiring; electrical; relay",
    "instrumentation": "switch; gauge; sensor",
    "controls": "control lever; control pedal",
    "air compressor": "air pressure",
    "fire suppression": "fire",
    "lights": "work light",
    "ladder": "step; vertistep",
    "radio": "2 way; two way",
    "air conditioning": "a/c; air con; pressuriser; heater; thermostat",
}


class Score(NamedTuple):
    texts: int
    answered: int
    right: int
    misses: list[tuple[str, str, str]]  # the text, the answer and the label


def _rows(name: str) -> list[tuple[str, list[str]]]:
    with (DATA / name).open(encoding="utf-8") as file:
        return [(text, labels.split("|") * bool(labels)) for text, labels in csv.reader(file)][1:]


def _half(rows: list[tuple[str, list[str]]], held_out: bool) -> list[tuple[str, list[str]]]:
    return [row for row in rows if zlib.crc32(row[0].encode()) % 2 == held_out]


def _score(answers: list[tuple[str, str | None, list[str]]]) -> Score:
    given = [(text, answer, labels) for text, answer, labels in answers if answer]
    misses = [
        (text, answer, "|".join(labels))
        for text, answer, labels in given
        if stems_of(answer) not in map(stems_of, labels)
    ]
    return Score(len(answers), len(given), len(given) - len(misses), misses)


def _first_part(reading: LineReading, own_only: bool = False) -> str | None:
    parts = (found.part for found in reading.parts if found.part.is_own or not own_only)
    return next((part.name_in("en") for part in parts), None)


def maintie(held_out: bool, *, with_unlabelled: bool = False) -> Score:
    """With every labelled name as the user's components, and no aliases."""
    rows = _rows("maintie_parts.csv")
    names = sorted({label for _, labels in rows for label in labels})
    reader = LineReader([Component(name) for name in names])
    chosen = [row for row in _half(rows, held_out) if row[1] or with_unlabelled]
    return _score([(text, _first_part(reader.read(text)), labels) for text, labels in chosen])


def maintie_by_glossary(held_out: bool) -> Score:
    """With no components. An answer is right if the words that it read end as a label does."""
    reader, answers = LineReader(), []
    for text, labels in _half(_rows("maintie_parts.csv"), held_out):
        if labels:
            nouns = [found.words.split()[-1] for found in reader.read(text).parts]
            answers.append((text, next(iter(nouns), None), [name.split()[-1] for name in labels]))
    return _score(answers)


def excavators(held_out: bool) -> Score:
    """With the 31 labels as assemblies. Naming one for an unlabelled text is wrong."""
    rows = _rows("excavator_parts.csv")
    names = sorted({label for _, labels in rows for label in labels})
    aliases = {name: tuple(text.split("; ")) for name, text in EXCAVATOR_ALIASES.items()}
    reader = LineReader([Component(name, aliases.get(name, ()), "assembly") for name in names])
    half = _half(rows, held_out)
    return _score([(text, _first_part(reader.read(text), True), labels) for text, labels in half])


def figures() -> Iterator[list[str]]:
    cases = {
        "MaintIE, its names as components": maintie,
        "the same, with the unlabelled texts": lambda half: maintie(half, with_unlabelled=True),
        "MaintIE, the glossary alone": maintie_by_glossary,
        "Excavators, 31 assemblies with aliases": excavators,
    }
    for name, measure in cases.items():
        held, tuned = measure(True), measure(False)
        shares = (f"{s.right / s.answered:.1%} | {s.answered / s.texts:.1%}" for s in (held, tuned))
        yield [name, str(held.texts), *shares]


def main() -> None:
    from tables import print_table

    if not DATA.exists():
        print("\n../shared/data is absent, so the reading of text is not measured.")
        return
    headers = ["texts", "held out", "right", "answered", "right in tuning", "answered in tuning"]
    print_table(headers, figures())


if __name__ == "__main__":
    main()
