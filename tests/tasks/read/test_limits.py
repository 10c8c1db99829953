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
