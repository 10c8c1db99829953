import pytest

from fieldready.schemas.errors import UnreadableFile

D1 = "2025-05-01"


def test_status_codes_other_than_0_and_1_are_not_half_read(read):
    text = "time,status\n5,1\n6,2\n7,2\n"
    with pytest.raises(UnreadableFile, match='does "1" mean that it failed'):
        read(text)
    assert read(text, values={"failed": {"1": False, "2": True}})["failed"] == [False, True, True]


def test_f_is_a_failure_beside_s_and_false_beside_t(read):
    assert read("usage,failed\n1,F\n2,S\n")["failed"] == [True, False]
    assert read("usage,failed\n1,F\n2,T\n")["failed"] == [False, True]


def test_ids_stay_text(read):
    rows = f'007,{D1},12.0\n="008",{D1},\n1.10,{D1},13.0\n1.23E+11,{D1},\n'
    sheet = read("machine_id,date,record_id\n" + rows, "failures.csv")
    assert (sheet["machine_id"], sheet["record_id"]) == (["007", "008", "1.10"], ["12", None, "13"])
    assert sheet.rejected == [(5, "machine_id")]


def test_a_unit_in_the_settings_that_does_not_suit_its_column(read):
    with pytest.raises(UnreadableFile, match="Fix the setting"):
        read("date,machine,hours\n2025-04-03,T1,8\n", units={"hours": "km"})
