import shutil

import pytest

from support import ROOT


@pytest.mark.parametrize("stored", sorted(ROOT.glob("tests/promises/*.zip")), ids=lambda p: p.stem)
def test_the_page_opens_on_each_stored_workspace(stored, client, tmp_path):
    shutil.unpack_archive(stored, tmp_path / "old" / "farm")
    old = type(client)(tmp_path / "old")
    try:
        pages = {name: old.see(name) for name in ("home", "files", "machines", "parts", "order")}
    finally:
        old.desk.close()
    assert (old.desk.failure, "failures.csv" in pages["files"]) == (None, True)
