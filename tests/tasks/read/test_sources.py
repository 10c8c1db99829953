from collections import Counter

import pytest

from fieldready.schemas.errors import UnreadableFile, UsageError
from fieldready.schemas.settings import load_settings
from fieldready.schemas.settings.sources import Source
from support import shared_data

ORDERS = (
    "Tag,Opened,Type,Why,Spent\n"
    "A,2025-05-01,PM01,M,90\nA,2025-05-02,pm01 ,B,30\nB,2025-05-03,PM02,,60\n"
    "B,2025-05-04,PM06,,60\nB,2025-05-04,PM01,M,6,0\nTotal,,,,240\n"
)
COLUMNS = {"machine_id": "Tag", "date": "opened"}


def test_a_source_maps_filters_translates_and_converts(read):
    sheet = read(
        ORDERS,
        kind="failures",
        columns={**COLUMNS, "cause": "Why", "repair_hours": "Spent"},
        where={"Type": ["PM01"]},
        values={"cause": {"m": "technical", "B": "technological"}},
        constants={"component": "boom", "quantity": 2},
        units={"repair_hours": "min"},
    )
    assert sheet["cause"] == ["technical", "technological"]
    assert (sheet["repair_hours"], sheet["quantity"]) == ([1.5, 0.5], [2, 2])
    assert (sheet["component"], sheet.filtered, sheet.rejected) == (["boom"] * 2, 3, [(6, None)])


def test_blocks_with_filters_share_a_files_rows_and_count_each_once(read_all):
    failures, services = read_all(
        ORDERS,
        sources=[
            {"kind": "failures", "where": {"Type": "PM01"}},
            {"kind": "maintenance", "where": {"Type": ["PM01", "PM02"]}},
            {"columns": COLUMNS},
        ],
    )
    assert (failures["row_number"], services["row_number"]) == ([2, 3], [4])
    assert failures.rejected + services.rejected == [(6, None)]
    assert failures.filtered + services.filtered == 2


def test_the_first_block_to_set_a_key_decides_it(read_all):
    sources = [{"match": "other.csv", "ignore": True}, {"day_first": False}, {"day_first": True}]
    (sheet,) = read_all("machine_id,date,hours\nA,01/06/2025,1\n", sources=sources)
    assert sheet["date"][0].month == 1


def test_a_filter_that_nothing_passes_is_a_warning(read):
    sheet = read(ORDERS, kind="failures", columns=COLUMNS, where={"Type": "PM1"})
    assert sheet.warnings == ["nothing_passes_where"]


def test_a_header_that_the_file_lacks_is_named_with_the_nearest(read):
    with pytest.raises(UnreadableFile, match=r'"Typo", which where.*"Type"'):
        read(ORDERS, kind="failures", columns=COLUMNS, where={"Typo": "PM01"})


def test_fill_down_never_borrows_from_a_row_that_is_not_data(read):
    rows = "A,2025-05-01,1\n,2025-05-02,2\nB,2025-05-01,3,5\n,2025-05-02,4\n"
    sheet = read("machine_id,date,hours\n" + rows, fill_down=["machine_id"])
    assert (sheet["machine_id"], sheet.rejected) == (["A", "A"], [(4, None), (5, "machine_id")])


def test_a_column_can_be_left_unread_and_the_header_row_named(read):
    text = "usage,failed\n1,1\nusage,failed,count\n5,1,9\n"
    sheet = read(text, header_row=3, columns={"count": ""})
    assert (sheet["usage"], sheet["count"]) == ([5], [None])


def test_a_file_or_a_sheet_can_be_ignored(read_all, xlsx):
    (sheet,) = read_all(b"\0\0\0\0", sources=[{"ignore": True}])
    assert (sheet.kind, sheet.sheet.problem) == (None, None)
    rows = [["usage", "failed"], [1, 1]]
    book = xlsx({"Old 1": rows, "New": rows})
    for sources in (
        [{"sheet": "old*", "ignore": True}],
        [{"sheet": "New", "ignore": False}, {"ignore": True}],
    ):
        assert [sheet.kind for sheet in read_all(book, sources=sources)] == [None, "lifetimes"]
    assert read_all(book, sources=[{"sheet": "Nwe"}])[0].warnings == ["no_such_sheet"]


@pytest.mark.parametrize(
    ("match", "covers"),
    [
        *((m, True) for m in ("orders*.csv", "2025/*", "logs/2025/*.CSV", "Orders [1].csv", "*")),
        *((m, False) for m in ("2024/*", "rders*", "*.xlsx")),
    ],
)
def test_match_fits_the_name_or_the_path_in_any_case(match, covers):
    assert Source(match=match).covers("2025/Orders [1].csv") is covers


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('kind = "failure"', "Did you mean failures"),
        ('kind = "failures"\ncolumns = { machine = "Tag" }', "Did you mean machine_id"),
        ('encoding = "ansi-ish"', "cp1251"),
        ("dayfirst = true", "Did you mean day_first"),
    ],
)
def test_a_wrong_source_is_explained(tmp_path, lines, message):
    (path := tmp_path / "fieldready.toml").write_text(f'[[sources]]\nmatch = "*"\n{lines}\n')
    with pytest.raises(UsageError, match=message):
        load_settings(path)


def test_the_excavator_work_orders_give_5216_repairs_on_five_machines(read):
    sheet = read(
        shared_data("excavators.csv").read_bytes(),
        kind="failures",
        columns={"machine_id": "Asset", "date": "BscStartDate"},
        where={"PMType": ["PM01"]},
    )
    assert (len(sheet.data), set(sheet["machine_id"])) == (5216, set("ABCDE"))
    assert (sheet.rejected, sheet.filtered) == ([(3454, None)], 5485 - 5216 - 1)


@pytest.mark.parametrize(
    ("name", "units", "failures", "unit"),
    [
        ("bearingcage.csv", 1703, 6, "h"),
        ("shockabsorber.csv", 38, 11, "km"),
        ("circuit_breaker.csv", 4204, 204, None),
    ],
)
def test_public_life_data_are_read_unaided(read, name, units, failures, unit):
    sheet, totals = read(shared_data(name).read_bytes(), name), Counter()
    for row in sheet.data:
        totals[row["failed"]] += row["count"] or 1
    assert (totals.total(), totals[True], set(sheet["unit"])) == (units, failures, {unit})


@pytest.mark.parametrize("source", [{"units": {"usage": "km"}}, {"constants": {"unit": "km"}}])
def test_a_wrong_unit_in_a_header_can_be_overruled(read, source):
    sheet = read("miles,event\n6700,Failure\n", **source)
    assert (sheet["usage"], sheet["unit"]) == ([6700], ["km"])


def test_public_counts_that_only_look_like_lifetimes_are_refused(read):
    with pytest.raises(UnreadableFile, match="which ones failed"):
        read(shared_data("cracks.csv").read_bytes(), "cracks.csv")


def test_where_takes_wildcards(read):
    sheet = read(ORDERS, kind="maintenance", columns=COLUMNS, where={"Type": ["*6", "p?02"]})
    assert sheet["row_number"] == [4, 5]


def test_a_general_blocks_column_that_a_file_lacks_does_not_refuse_it(read_all):
    sources = [{"kind": "failures", "columns": COLUMNS}, {"columns": {"component": "Item"}}]
    assert len(read_all(ORDERS, sources=sources)[0].data) == 4


def test_a_cyrillic_key_is_shown_in_quotes(tmp_path):
    (path := tmp_path / "fieldready.toml").write_text(
        '[[sources]]\nmatch = "*"\nwhere = { Вид робіт = "ТО" }\n', encoding="utf-8"
    )
    with pytest.raises(UsageError, match='"Вид робіт" = '):
        load_settings(path)
