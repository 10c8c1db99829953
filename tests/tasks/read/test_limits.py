from types import SimpleNamespace

import pytest

from fieldready.schemas.errors import UnreadableFile
from fieldready.tasks.read import limits

LOG = "machine_id,date,note\nA,2025-05-01,fine\n"


def test_a_file_over_a_limit_is_refused_with_the_limit(read, xlsx, monkeypatch):
    with pytest.raises(UnreadableFile, match="1,003 columns, and the limit is 1,000"):
        read(LOG + "," * 1002)
    for cell in ("x" * 100_001, f'"{"x" * 200_000}"'):
        with pytest.raises(UnreadableFile, match="cell of row 3, and the limit is 100,000"):
            read(f"{LOG}A,2025-05-01,{cell}\n")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(UnreadableFile, match="when unpacked, and the limit is 1,000"):
        read(xlsx({"Log": [["usage", "failed"]]}))
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(UnreadableFile, match="bytes, and the limit is 10"):
        read(LOG)


def test_a_limit_is_what_half_the_memory_holds(monkeypatch):
    def cells(gigabytes):
        memory = SimpleNamespace(total=gigabytes * 10**9)
        monkeypatch.setattr(limits.psutil, "virtual_memory", lambda: memory)
        return limits.held_in_memory(50_000_000, 250)

    assert [cells(4), cells(8), cells(64)] == [8_000_000, 16_000_000, 50_000_000]


def test_a_sheets_cells_are_counted_before_they_are_loaded(read, xlsx, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_CELLS", 3)
    with pytest.raises(UnreadableFile, match=r"has 4 cells.*limit is 3"):
        read(xlsx({"Log": [["usage", "failed"], [1, None, 0]]}))
