"""`failure_mode` is read beside the other columns, and changes nothing about them."""

import pytest

STOPS = """machine_id,date,repair_hours,{}
A,2025-04-01,2,belt broken and replaced
A,2025-04-09,3,bearing seized and replaced
B,2025-05-02,1,#REF!
"""
LIVES = "hours,{}\n10,Failed\n25,Censored\n31,Broken\n47,Censored\n"


@pytest.mark.parametrize("header", ["failure_mode", "Failure Mode", "Вид пошкодження"])
def test_a_mode_is_read_by_its_header_and_a_bad_one_costs_no_row(read, header):
    sheet = read(f"usage,failed,{header}\n10,1,wear\n20,0,\n30,1,{'x' * 5000}\n40,1,#REF!\n")
    assert (sheet.kind, sheet.rejected, sheet.questions) == ("lifetimes", [], {})
    assert sheet["failure_mode"][:2] == ["wear", None]


@pytest.mark.parametrize(("table", "role"), [(STOPS, "note"), (LIVES, "failed")])
def test_a_column_of_modes_keeps_the_role_that_its_cells_give_it(read, table, role):
    text = table.format("Failure mode")
    without = read(text, columns={"failure_mode": ""})
    for sheet in (read(text), read(text, columns={"failure_mode": "Failure mode"})):
        assert sheet[role] == without[role] != [None] * len(without[role])
        assert sheet["failure_mode"][0] == text.splitlines()[1].split(",")[-1]


def test_a_column_of_causes_is_not_one_of_modes(read):
    sheet = read("machine_id,date,Failure type\nA,2025-04-01,technical\nA,2025-04-02,blockage\n")
    assert sheet.of("cause", "failure_mode") == [("technical", None), ("technological", None)]


def test_modes_that_repeat_are_not_guessed_to_be_types_of_work(read):
    lines = [
        f"M{n % 5},2025-04-{n + 1:02d},pump,2,100,{'leaking' if n % 2 else 'seized'}"
        for n in range(28)
    ]
    sheet = read(
        "\n".join(["machine_id,date,component,repair_hours,cost,failure_mode", *lines]),
        "failures.csv",
    )
    assert (sheet.of("work_type", "failure_mode")[0], sheet.questions) == ((None, "seized"), {})
