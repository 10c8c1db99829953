import random

import pytest

from fieldready.schemas.errors import UnreadableFile


def log(header, *cells, delimiter=";"):
    rows = [f'A{delimiter}2025-05-01{delimiter}"{cell}"' for cell in cells]
    return "\n".join([delimiter.join(["machine_id", "date", header]), *rows])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["7,5", "1.234", "1,234"], [7.5, 1234, 1.234]),
        (["7.5", "1.234", "1,234"], [7.5, 1.234, 1234]),
        (["1.234,5", "1 234,5", "1\xa0234", "1'234"], [1234.5, 1234.5, 1234, 1234]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["7,5", "8.5"], [7.5, 8.5]),
        (["1.5E+03", "+2", ".5", "３", "-0"], [1500, 2, 0.5, 3, 0]),
        (["1:30", "26:15:36", "1 год 30 хв", "2h 6m", "90 min"], [1.5, 26.26, 1.5, 2.1, 1.5]),
        (["n/a", "-", "невідомо", "", "2 h"], [None, None, None, None, 2]),
    ],
)
def test_numbers_are_read_as_they_were_meant(read, cells, expected):
    assert read(log("repair_hours", *cells))["repair_hours"] == expected


@pytest.mark.parametrize(
    "cell",
    ["about 5", "5-6", "1.2.3", "12 34", "1:75", "5 km", "inf", "1e999", "-1", "−1", "(5)", "5%"],
)
def test_what_is_not_an_amount_is_left_unknown(read, cell):
    sheet = read(log("repair_hours", "1", cell))
    assert (sheet["repair_hours"], sheet.unread) == ([1, None], [(3, "repair_hours")])


def test_a_mark_that_nothing_settles_is_refused_with_the_setting_that_does(read):
    text = log("area_ha", "950", "1,234")
    with pytest.raises(UnreadableFile, match=r'"1,234" in row 3.*decimal = ","'):
        read(text)
    assert read(text, decimal=",")["area_ha"] == [950, 1.234]
    assert read(text, decimal=".")["area_ha"] == [950, 1234]


def test_other_columns_or_a_comma_delimiter_settle_the_mark(read):
    assert read("machine_id;date;hours;area_ha\nA;2025-05-01;7,5;1.200")["area_ha"] == [1200]
    assert read(log("area_ha", "1.200", delimiter=","))["area_ha"] == [1.2]


def test_one_ambiguous_cell_costs_only_its_row(read):
    assert read(log("area_ha", "1,234", *["5"] * 20)).rejected == [(2, "area_ha")]
    assert read(log("area_ha", "1,234", "7,5", "8.5")).rejected == [(2, "area_ha")]


@pytest.mark.parametrize(
    ("header", "column", "expected"),
    [
        ("Area (acres)", "area_ha", 4.0468564224),
        ("Acres worked", "area_ha", 4.0468564224),
        ("Odometer, mi", "odometer", 16.09344),
        ("Пробіг, тис. км", "distance_km", 10_000),
        ("Run time (min)", "hours", 1 / 6),
        ("Working hour(s)", "hours", 10),
    ],
)
def test_the_headers_unit_is_converted(read, header, column, expected):
    assert read(log(header, "10"))[column] == [pytest.approx(expected, rel=1e-14)]


def test_a_count_must_be_whole(read):
    sheet = read(log("quantity", "2.0", "1.5", "0", "1e30"), "failures.csv")
    assert (sheet["quantity"], len(sheet.unread)) == ([2, None, None, None], 3)


@pytest.mark.parametrize(("mark", "group"), [(".", ","), (",", "."), (",", " "), (".", "")])
def test_any_number_comes_back_from_any_convention(read, mark, group):
    draw = random.Random(1)
    numbers = [round(10 ** draw.uniform(-1, 8), draw.randrange(5)) for _ in range(300)]
    cells = [f"{n:,}".removesuffix(".0").translate({44: group, 46: mark}) for n in numbers]
    assert read(log("odometer", *cells))["odometer"] == numbers
