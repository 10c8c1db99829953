import pyarrow as pa
import pytest

from fieldready.tasks.read import grid

TEXTS = [
    "",
    "12",
    "٣",
    "1,5 грн",
    "5\xa0000",
    "Акт 7",
    "a\nb",
    "INF",
    "é_1",
    "\ufffd",
    "x\0",
    "ab c",
]


@pytest.mark.parametrize(
    "pattern",
    [
        r"\d",
        r"^\w+$",
        r"\pL{3}",
        r"\d\pZ\d",
        r"(?i)^inf$",
        r"\b\d",
        "^.{3}$",
        r"\s",
        "\ufffd|\\x00",
    ],
)
def test_a_pattern_finds_the_same_in_a_short_column_and_in_a_long_one(pattern):
    few, many = (grid.matches(pa.array(TEXTS * n), pattern).tolist() for n in (1, 100))
    assert any(few) and not all(few) and few * 100 == many
