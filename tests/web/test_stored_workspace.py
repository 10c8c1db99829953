import shutil

from support import ROOT


def test_the_page_opens_on_a_workspace_of_the_first_release(client, tmp_path):
    shutil.unpack_archive(ROOT / "tests/promises/format_1.zip", tmp_path / "old" / "farm")
    old = type(client)(tmp_path / "old")
    try:
        pages = {name: old.see(name) for name in ("home", "files", "machines", "parts", "order")}
    finally:
        old.desk.close()
    assert (old.desk.failure, "failures.csv" in pages["files"]) == (None, True)
