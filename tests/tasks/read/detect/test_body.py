import pytest

from fieldready.schemas.errors import UnreadableFile

HEADER = "machine_id,date,hours\n"


def test_titles_blanks_repeated_headers_and_totals_are_not_data(read):
    sheet = read(
        "Farm log,,,,\nMachine:,all,,Date:,2025-06-01\n,,,,\n"
        ",machine_id,,date,hours\n,1,,2,3\n,A,,2025-05-01,1\n,,,,\n\n"
        ",Разом по A,,,1\nFarm log,,,,\n,MACHINE_ID,,date,hours\n,B,,2025-05-01,2\n"
        ",B Total,,,2\n,,,Итого:,3\nTotal,,,,3\n# end of export\n"
    )
    assert (sheet["machine_id"], sheet["row_number"]) == (["A", "B"], [6, 12])
    assert (sheet.filtered, sheet.rejected) == (8, [])
    assert "4 rows of totals" in sheet.notices["totals_rows"].message


def test_the_word_total_in_a_real_row_loses_nothing(read):
    rows = "Total loss,Total-7,2025-05-01\nTotal,A,2025-05-01\nx,Total Agri,2025-05-01\n"
    assert len(read("note,machine_id,date\n" + rows, "failures.csv").data) == 3


def test_totals_are_found_in_registers_and_life_data(read):
    assert read("machine_id,model\nA,K\nTotal: 1,\n")["machine_id"] == ["A"]
    assert read("cohort,usage,failed\nx,5,1\nTotal,5,1\n")["cohort"] == ["x"]


def test_a_second_table_is_not_read_under_the_first_ones_headers(read, read_all):
    first, second = read_all(HEADER + "A,2025-05-01,1\nmachine_id,date,area_ha\nA,2025-05-01,20\n")
    assert (first["hours"], second["hours"], second["area_ha"]) == ([1], [None], [20])
    with pytest.raises(UnreadableFile, match="Row 3 starts a second table"):
        read(HEADER + "A,2025-05-01,1\nmachine_id,field,hours\nA,North,20\n")


@pytest.mark.parametrize("row", ["A,2025-05-01,7,5,", "A,2025-05-01,7,5,40", "A,2025-05-01,40"])
def test_a_row_of_the_wrong_width_is_rejected_whole(read, row):
    sheet = read(f"machine_id,date,hours,area_ha\nA,2025-05-01,1,2\n{row}\nA,2025-05-02,1,2\n")
    assert (sheet["hours"], sheet.rejected) == ([1, 1], [(3, None)])


def test_a_delimiter_after_every_row_is_harmless(read):
    assert read(HEADER + "A,2025-05-01,1,\nA,2025-05-02,2,\n")["hours"] == [1, 2]


def test_a_row_pushed_past_the_last_header_is_rejected_but_a_margin_note_is_not(read, xlsx):
    row = ["A", "2025-05-01", 7]
    rows = [HEADER.split(","), row, row, [*row, 5], [*row, "checked"]]
    sheet = read(xlsx({"Log": rows}))
    assert (sheet["row_number"], sheet.rejected) == ([2, 3, 5], [(4, None)])


def test_a_shifted_row_of_the_right_width_is_rejected_before_the_filter(read):
    rows = ["pump,PM01,10", "belt,PM01,20", "won,t swing,PM01", "oil,PM02,5"]
    text = "machine_id,date,Text,Type,Cost\n" + "".join(f"A,2025-05-01,{r}\n" for r in rows)
    sheet = read(text, kind="failures", where={"Type": "PM01"})
    assert (sheet["row_number"], sheet.rejected, sheet.filtered) == ([2, 3], [(4, None)], 1)


def test_a_word_among_figures_is_no_shift_where_its_neighbour_is_in_order(read):
    rows = ["warranty,10", "warranty,20", "paid,5", "paid,6", "paid,warranty"]
    text = "machine_id,date,Type,Cost\n" + "".join(f"A,2025-05-01,{row}\n" for row in rows)
    assert len(read(text, "failures.csv").data) == 5
