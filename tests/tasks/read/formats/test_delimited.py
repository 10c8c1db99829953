import csv
import io
import random
from datetime import date

import pytest

from fieldready.schemas.errors import UnreadableFile
from fieldready.schemas.inputs import LINE_TABLES
from fieldready.schemas.settings.sources import Source
from fieldready.tasks.read.formats import delimited

TEXT = "Інвентарний номер;Дата;Відпрацьовано, год\nТ-150;31.05.2025;7,5\n007;01.06.2025;8\n"
FAILURES = "machine_id,date,component,note\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_rows(read, encoding, line_end):
    sheet = read(TEXT.replace("\n", line_end).encode(encoding))
    assert sheet["machine_id"] == ["Т-150", "007"]
    assert sheet["date"] == [date(2025, 5, 31), date(2025, 6, 1)]
    assert (sheet["hours"], sheet["row_number"], sheet.warnings) == ([7.5, 8], [2, 3], [])
    assert (
        sheet.sheet.rows.drop_columns("row_number").schema
        == LINE_TABLES["operations"].arrow_schema()
    )


@pytest.mark.parametrize(
    ("model", "encoding"),
    [
        ("Przegląd pługa", "cp1250"),
        ("výměna", "cp1250"),
        ("Kayış", "cp1254"),
        ("Köckerling", "cp1252"),
        ("Väderstad été", "cp1252"),
        ("Т-150", "cp1251"),
        ("MTЗ", "cp1251"),
    ],
)
def test_a_code_page_is_told_from_one_word_and_reported(read, model, encoding):
    sheet = read(f"machine_id,model\nA,{model}\n".encode(encoding))
    assert sheet["model"] == [model]
    assert model in sheet.notices["encoding_assumed"].message


def test_another_encoding_can_be_named(read):
    assert read("machine_id,model\nA,Дон\n".encode("cp866"), encoding="cp866")["model"] == ["Дон"]


def test_a_broken_byte_in_utf8_costs_only_its_row(read):
    sheet = read("model,machine_id\nA,Нива\nB,Д".encode() + b"\xff\n")
    assert (sheet["machine_id"], sheet.rejected) == (["Нива"], [(3, "machine_id")])


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", ", "])
def test_the_delimiter_is_detected(read, delimiter):
    text = "machine_id,date,hours\nA,2025-05-01,7.5\n".replace(",", delimiter)
    assert read(text)["hours"] == [7.5]


def test_excels_delimiter_line_is_obeyed(read):
    assert read("sep=^\nusage^failed\n5^1\n")["row_number"] == [3]


def test_rows_keep_their_editor_line_after_a_note_of_several_lines(read):
    sheet = read(FAILURES + 'A,2025-05-01,x,"one,\n""two"""\n\nB,2025-05-02,x,\n', "failures.csv")
    assert (sheet["note"], sheet["row_number"]) == (['one,\n"two"', None], [2, 5])


@pytest.mark.parametrize("last_note", ["plain", 'hose 5"', '"quoted"'])
def test_an_unclosed_quote_swallows_no_other_row(read, last_note):
    rows = f'A,2025-05-01,x,"oops\nB,2025-05-02,x,fine\nC,2025-05-03,x,{last_note}\n'
    sheet = read(FAILURES + rows, "failures.csv")
    assert (sheet["machine_id"], sheet.rejected) == (["B", "C"], [(2, None)])


def test_commas_in_a_notes_second_line_do_not_make_it_a_row(read):
    note = "seal leak,\nsee orders 12, 13, 14, done"
    assert read(f'{FAILURES}A,2025-05-01,x,"{note}"\n', "failures.csv")["note"] == [note]


def test_a_quoted_word_inside_an_unquoted_note_is_harmless(read):
    sheet = read(FAILURES + 'A,2025-05-01,x,"Claas" belt\nB,2025-05-01,x,5" pipe\n', "failures.csv")
    assert sheet["note"] == ["Claas belt", '5" pipe']


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", "not a table"),
        (b"<html><table><tr><td>1</td></tr></table>", "markup"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
    ],
)
def test_what_is_no_table_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content)


def _untidy_log(seed):
    draw = random.Random(seed)
    delimiter, line_end = draw.choice(",;\t"), draw.choice(["\n", "\r\n"])
    notes = ["", " a ", "x,y;z", 'a "b"', "так", "\\", "NULL"] + ["two\nlines"] * (seed % 5 == 0)
    rows = [["Report"], [], ["machine_id", "date", "repair_hours", "note"]]
    for _ in range(30):
        hours = draw.choice(["1.5", "2", "", "-1", "soon", "1:30"])
        row = [draw.choice(["007", "B", ""]), "2025-05-31", hours, draw.choice(notes)]
        rows.append(draw.choice([row] * 9 + [[], [""] * 4, row[:3], [*row, ""], [*row, "7"]]))
    file = io.StringIO()
    quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(file, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    strays = [
        "",
        "",
        "",
        " ",
        'C,2025-05-31,1,5"',
        'C, "2025-05-31",1,a',
        'C,2025-05-31,1,"x',
        "," * 9,
    ]
    text = file.getvalue() + draw.choice(strays).replace(",", delimiter)
    return draw.choice(["", "\ufeff"]) + text


def test_the_fast_and_the_slow_path_agree(read, tmp_path, monkeypatch):
    by_arrow, even_rows, path = [], delimited._even_rows, tmp_path / "log.csv"

    def spy(*arguments):
        by_arrow.append(even_rows(*arguments))
        return by_arrow[-1]

    def rows():
        """All that the rest of the reader sees of the file."""
        grid = delimited.read_delimited(path, Source(match="*")).without_blank_rows()
        return grid.head(), grid.row_numbers.tolist(), grid.widths.tolist(), grid.delimiter

    monkeypatch.setattr(delimited, "_even_rows", spy)

    for seed in range(40):
        path.write_bytes(_untidy_log(seed).encode())
        monkeypatch.setattr(delimited, "FAST_PATH_BYTES", 10**9)
        slow, sheet = rows(), read(_untidy_log(seed)).sheet
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "_BATCH_CHARACTERS", 40)
            assert rows() == slow, seed
        monkeypatch.setattr(delimited, "FAST_PATH_BYTES", 0)
        for block, piece in (10**6, 10**6), (10**6, 1), (200, 60), (1, 1):
            monkeypatch.setattr(delimited, "_BLOCK_BYTES", block)
            monkeypatch.setattr(delimited, "_PIECE_BYTES", piece)
            assert rows() == slow, (seed, block, piece)
        # Each piece lists its values anew, and the rest of the reader must not mind that.
        assert read(_untidy_log(seed)).sheet == sheet, seed
    assert 0.3 < sum(body is not None for body in by_arrow) / len(by_arrow) < 0.9


def test_a_large_file_with_a_few_bad_rows_stays_on_the_fast_path(read, monkeypatch):
    lines = ["machine_id,date,hours", *(f"M{n},2025-05-01,{n % 12}" for n in range(40_000))]
    lines[100], lines[20_000], lines[30_000] = "", "M1,2025-05-01,7,5", "M1,2025-05-01,oops"
    by_line, columns = [], delimited._columns
    monkeypatch.setattr(
        delimited, "_columns", lambda rows, *more: by_line.append(len(rows)) or columns(rows, *more)
    )
    sheet = read("\r\n".join(lines))
    assert 0 < sum(by_line) < len(lines) / 10
    assert sheet.rejected == [(20_001, None), (30_001, "hours")]
    assert (len(sheet.data), sheet["row_number"][-1]) == (39_997, 40_001)


@pytest.mark.parametrize("at", [0, 1, 30_000])
def test_a_row_padded_with_commas_is_read_and_adds_no_columns(read, tmp_path, at):
    lines = ["machine_id,date,hours", *(f"M{n},2025-05-01,{n % 12}" for n in range(40_000))]
    lines[at] += "," * 990
    sheet = read("\n".join(lines))
    assert (len(sheet.sheet.rows), sheet.rejected) == (40_000, [])
    (path := tmp_path / "log.csv").write_text("\n".join(lines))
    assert len(delimited.read_delimited(path, Source(match="*")).columns) == 3


def test_a_row_with_a_cell_far_to_the_right_costs_only_itself(read):
    lines = ["machine_id,date,hours", *(f"M{n},2025-05-01,{n % 12}" for n in range(40_000))]
    lines[9] += "," * 990 + "x"
    sheet = read("\n".join(lines))
    assert (len(sheet.sheet.rows), sheet.rejected) == (39_999, [(10, None)])


def test_an_endless_line_is_refused_with_the_limit(read):
    with pytest.raises(UnreadableFile, match=r"a line of .* the limit is 4,000,000"):
        read(FAILURES + "A,2025-05-01,x," + "y" * 5_000_000)
