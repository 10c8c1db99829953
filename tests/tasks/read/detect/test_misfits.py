import pytest

from fieldready.schemas.errors import UnreadableFile


def test_a_log_does_not_pass_for_a_register(read):
    with pytest.raises(UnreadableFile, match="What does it hold"):
        read("machine_id,when\n" + "A,2025-05-01\n" * 9, "fleet.csv")


def test_a_column_that_only_shares_a_name_is_let_go_with_a_warning(read):
    sheet = read("Машина,Дата,Причина\nA,2025-05-01,камінь у полі\n", "відмови.csv")
    assert (sheet["cause"], sheet.warnings) == ([None], ["column_not_understood"])
    assert read("unit,hours,failed\n1,10,1\n2,20,0\n")["unit"] == ["h", "h"]
