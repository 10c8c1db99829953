import tomllib

import pytest

from fieldready.cli.check import check_files
from fieldready.schemas.errors import UsageError
from fieldready.schemas.settings import Settings


@pytest.fixture
def check(tmp_path, capsys):
    def check(text, name="log.csv", settings=None, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding=encoding)
        code = check_files([path], settings or Settings(), tmp_path / "logs")
        assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]
        return code, capsys.readouterr().out

    return check


def suggested(output):
    return Settings.model_validate(tomllib.loads(output[output.index("\n[[sources]]\n") :]))


def test_it_says_how_a_file_would_be_read(check):
    text = "Звіт\nМашина;Дата;Відпрацьовано, хв;Водій\nA;31.05.2025;7,5;x\n"
    code, output = check(text, "logs/2025/may.csv", encoding="cp1251")
    assert code == 0 and output.startswith("2025/may.csv\n")
    for fact in (
        *("cp1251", "semicolons", "header in row 2", "Kind: operations", "Відпрацьовано, хв"),
        *("day first", "decimal comma", "min converted to h", '"Водій"', "1 read = 1 accepted"),
    ):
        assert fact in output


def test_it_shows_the_first_rejected_rows_as_plain_text(check):
    code, output = check("usage,failed\n1,1\n" + "[red]x\x1b[2J,1\n" * 12, "elsewhere/lives.csv")
    assert code == 3 and output.startswith("lives.csv\n")
    assert "13 read = 1 accepted + 12 rejected" in output
    assert output.partition("To settle")[0].count("[red]x") == 10 and "\x1b" not in output


@pytest.mark.parametrize(
    "text",
    [
        "Asset,BscStartDate,Other\nA,2025-05-01,5\n",
        '"Who ""it""\\",Opened,Closed,Text\nA,31.05.2025,31.05.2025,belt\n',
        "machine_id,date,hours\nA,01/06/2025,5\n",
        "machine_id;date;area_ha\nA;2025-05-01;1,234\n",
    ],
)
def test_the_offered_block_makes_the_file_readable(check, text):
    code, output = check(text, "orders [1].csv")
    assert code == 3
    code, output = check(text, "orders [1].csv", suggested(output))
    assert code == 0 and "1 accepted" in output


def test_an_empty_file_would_be_rejected(check):
    code, output = check("")
    assert code == 3 and "empty" in output


def test_a_missing_file_is_a_usage_error(tmp_path):
    with pytest.raises(UsageError, match=r"gone\.csv does not exist"):
        check_files([tmp_path / "gone.csv"], Settings(), tmp_path)


def test_the_offered_block_is_shown_with_the_rows_that_it_gives(check):
    _, output = check("WHICH,OPENED,CLOSED,Fault\nA7,31.05.2025,02.06.2025,belt\n")
    shown = output[output.index("would be read as") : output.index("\n[[sources]]\n")]
    assert "A7" in shown and "2025-05-31" in shown


def test_with_no_good_guess_the_choices_are_offered(check):
    _, output = check("Date,Who,Where,Fault\n2025-05-31,Ann,North,belt\n")
    assert suggested(output).sources[0].columns == {}
    assert '# columns.machine_id = "Who"' in output and '# columns.machine_id = "Where"' in output


def test_both_date_orders_are_offered_with_the_likelier_first(check):
    _, output = check("machine_id,date,hours\nA,4/1/2025,5\nA,4/2/2025,5\nA,4/3/2025,5\n")
    assert [source.day_first for source in suggested(output).sources] == [False, True]
    assert "2025-04-02" in output and "2025-02-04" in output


def test_a_machines_own_file_is_shown_by_its_rows(check):
    _, output = check(
        "<Fleet><Equipment><EquipmentHeader><OEMName>Acme</OEMName><Model>X9</Model>"
        "<EquipmentID>T-77</EquipmentID></EquipmentHeader>"
        '<CumulativeOperatingHours datetime="2025-05-01T10:00:00Z"><Hour>1234.5</Hour>'
        "</CumulativeOperatingHours></Equipment></Fleet>",
        "fleet.xml",
    )
    assert "T-77" in output and "2025-05-01" in output and "read as" not in output
