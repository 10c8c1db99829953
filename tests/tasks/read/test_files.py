import random

import pytest

from fieldready.schemas.errors import UnreadableFile
from fieldready.schemas.inputs import INPUTS

LOG = "machine_id,date,note\nA,2025-05-01,fine\n"
CELLS = [
    *("", "A", "007", "0", "1", "2", "-1", "7,5", "1.5", "1e400", "1:30", "24:00", "5 km", "²"),
    *("2025-05-01", "31.05.2025 8:30", "9999-12-31", "45808", "yes", "h", "technical", "Total"),
    *("n/a", "#REF!", "\0", "٣", "x" * 200, "0001-01-01 00:00+05:00", "date", "miles", "{rows}"),
]


@pytest.mark.parametrize("kind", INPUTS)
def test_any_cells_are_accounted_for_and_what_is_accepted_is_valid(read, kind):
    draw, table, accounted = random.Random(kind), INPUTS[kind], 0
    good = {"text": "A", "date": "2025-05-01", "timestamp": "2025-05-01 10:00"}
    for _ in range(12):
        columns = [c for c in table.columns if c.required or draw.random() < 0.6]
        usual = [c.choices[0] if c.choices else good.get(c.type, "1") for c in columns]
        rows = [
            [draw.choice(CELLS) if draw.random() < 0.15 else u for u in usual] for _ in range(20)
        ]
        text = "\n".join(map(";".join, [[c.name for c in columns], *rows]))
        try:
            sheet = read(text, kind=kind, decimal=".")
        except UnreadableFile as error:
            assert "fieldready failed" not in str(error)
            continue
        numbers = sheet["row_number"] + [number for number, _ in sheet.rejected]
        assert len(set(numbers)) + sheet.filtered == sum(map(any, rows))
        assert len(set(numbers)) == len(numbers)
        table.pandera_schema().validate(
            table.frame(sheet.sheet.rows.select(table.column_names).to_pandas())
        )
        accounted += 1
    assert accounted >= 8


def test_a_damaged_file_is_read_or_refused_but_never_crashes(read_all, xlsx):
    draw, refused = random.Random(0), 0
    book = xlsx({"Log": [["usage", "failed"], [1, 1]]})
    for whole in [book, (LOG * 3).encode(), (LOG * 3).encode("utf-16")] * 25:
        content = bytearray(whole[: draw.choice([len(whole), draw.randrange(1, len(whole))])])
        content[draw.randrange(len(content))] = draw.randrange(256)
        try:
            assert read_all(bytes(content), "failures.csv")
        except UnreadableFile as error:
            assert "fieldready failed" not in str(error)
            refused += 1
    assert 0 < refused < 75
