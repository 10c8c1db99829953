"""How long the words of a long journal take to read. The lines are simulated."""

import random
import time
from collections.abc import Iterator

from fieldready.tasks.text.catalogue import glossary_entries
from fieldready.tasks.text.lines import LineReader

LINES = 300_000
PATTERNS = (
    ("{part} leaking | replaced {count} {other}s | WO {ticket}", 0),
    ("replaced LH {part} x{count}", 0),
    ("500 hour service, checked {part}", 0),
    ("Тече {part} | заміна, {other} - {count} шт | акт {ticket}", 1),
    ("замена: {part}, {count} шт", 2),
)


def journal(lines: int, ticketed_share: float) -> list[str]:
    """Any of the glossary's parts, in short lines or in long ones that are all different."""
    chance, parts = random.Random(1), [part for part, _ in glossary_entries()]
    long, short = ([p for p in PATTERNS if ("ticket" in p[0]) == has] for has in (True, False))
    texts = []
    for number in range(lines):
        pattern, language = chance.choice(long if chance.random() < ticketed_share else short)
        part, other = (chance.choice(parts).names[language] for _ in range(2))
        count = chance.randint(1, 12)
        texts.append(pattern.format(part=part, other=other, count=count, ticket=100_000 + number))
    return texts


def measure() -> Iterator[tuple[str, str, str]]:
    for share in (0, 1):
        texts = journal(LINES, share)
        start = time.process_time()
        reader = LineReader()
        for text in texts:
            reader.read(text)
        seconds = time.process_time() - start
        yield f"Text of {LINES:,} lines, {len(set(texts)):,} different", "15 s", f"{seconds:.1f} s"


if __name__ == "__main__":
    for work, target, measured in measure():
        print(f"{work}: {measured} (target {target})")
