import pytest


@pytest.mark.parametrize(
    "header",
    [
        "Машина,Дата,Наробіток,\n,,год,га\n",
        "machine_id,date,Work,Work\n,,(h),(ha)\n",
        "Details,,Values,\nmachine_id,date,hours,area_ha\n",
    ],
)
def test_a_header_may_take_two_rows(read, header):
    sheet = read(header + "A,2025-05-01,7,40\n")
    assert (sheet["hours"], sheet["area_ha"], sheet.rejected) == ([7], [40], [])


def test_a_row_of_units_is_obeyed(read):
    sheet = read("machine_id,date,repair time\n,,min\nA,2025-05-01,90\n")
    assert sheet["repair_hours"] == [1.5]
