"""Who may reach the page, and what an upload may do."""

import asyncio

import pytest

from fieldready.tasks.read import limits
from fieldready.warehouse.archive import Archive
from fieldready.web.desk import Desk
from fieldready.web.screens.uploads import safe_name

FORM_HEAD = b'--x\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n'
FORM_TYPE = "multipart/form-data; boundary=x"


@pytest.fixture(autouse=True)
def no_runs(monkeypatch):
    monkeypatch.setattr(Desk, "has_logs", lambda _: False)


def logs(client):
    return {path.name: path.read_text() for path in client.workspace.logs.iterdir()}


@pytest.mark.parametrize("path", ["/", "/files", "/the-toke/files", "/the-token2/files", "/é/"])
def test_an_address_without_the_token_is_refused(client, path):
    assert client.get(f"http://127.0.0.1:8000{path}").status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "farm.example:8000"},
        {"host": "127.0.0.1.farm.example"},
        {"origin": "http://farm.example"},
        {"origin": "http://127.0.0.1:8001"},
        {"origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, headers):
    assert client.get("files", headers=headers).status_code == 403
    assert (
        client.post("upload", files={"files": ("a.csv", "1")}, headers=headers).status_code == 403
    )
    assert logs(client) == {}


def test_the_pages_own_origin_is_let_in_and_may_load_nothing_from_outside(client):
    response = client.get("files", headers={"origin": "http://127.0.0.1:8000"})
    assert response.status_code == 200
    assert response.headers["content-security-policy"].startswith("default-src 'none'")
    assert response.headers["referrer-policy"] == "same-origin"
    assert client.get("upload").status_code == 405


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../answers.csv", "answers.csv"),
        ("/tmp/a.csv", "a.csv"),
        ("C:\\Users\\me\\..\\Журнал 2025.xlsx", "Журнал 2025.xlsx"),
        ("C:a.csv", "C_a.csv"),
        ("nul.csv", "_nul.csv"),
        ("COM1 .x.csv", "_COM1 .x.csv"),
        (".hidden.csv. ", "hidden.csv"),
        ("a\0b\n\u202e.csv", "a b  .csv"),
        ("ж" * 300 + ".csv", "ж" * 65 + ".csv"),
        ("..", ""),
    ],
)
def test_a_name_stays_directly_under_logs(sent, kept):
    assert safe_name(sent) == kept


def test_an_upload_stores_only_logs_and_only_in_logs(client, tmp_path):
    names = [
        "../../out.csv",
        "../fieldready.toml",
        "photo.jpg",
        "~$book.xlsx",
        "TASKDATA.XML",
        "..",
    ]
    page = client.upload(dict.fromkeys(names, "1"))
    assert logs(client) == {"out.csv": "1"}
    assert list(tmp_path.rglob("out.csv")) == [client.workspace.logs / "out.csv"]
    assert "photo.jpg: This is not a spreadsheet" in page
    assert "Zip the TASKDATA folder" in page


def test_an_upload_is_limited_as_a_file_is(client, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    page = client.upload({"over.csv": "x" * 101, "full.csv": "x" * 100})
    assert "over.csv: " in page
    assert client.post("upload", files={"files": ("a.csv", "x" * 2_000_000)}).status_code == 413
    unannounced = iter([FORM_HEAD, b"x" * 2_000_000, b"\r\n--x--\r\n"])
    sent = client.post("upload", content=unannounced, headers={"content-type": FORM_TYPE})
    assert sent.status_code == 413
    assert list(logs(client)) == ["full.csv"]


def test_a_replaced_log_is_archived_and_both_can_count(client):
    client.upload({"a.csv": "May"})
    client.upload({"a.csv": "June"})
    page = client.upload({"a.csv": "June"})  # the second of a double click
    assert "took the place of the earlier file" in page
    archive = Archive(client.workspace)
    [version] = archive.files["a.csv"].versions
    assert (archive.path(version["sha256"]).read_text(), logs(client)) == ("May", {"a.csv": "June"})
    change = list(client.desk.changes)[-1]
    for _ in range(2):
        client.do("keep-both", {"change": change, "file": "a.csv"})
    assert sorted(logs(client).values()) == ["June", "May"]


def test_an_upload_that_is_cut_off_leaves_the_log_as_it_was(client):
    client.upload({"a.csv": "whole"})
    events = [
        {"type": "http.request", "body": FORM_HEAD + b"hal", "more_body": True},
        {"type": "http.disconnect"},
    ]

    async def receive():
        return events.pop(0)

    async def send(_):
        pass

    headers = [(b"host", b"127.0.0.1:8000"), (b"content-type", FORM_TYPE.encode())]
    scope = {"type": "http", "method": "POST", "path": "/the-token/upload", "headers": headers}
    asyncio.run(client.app(scope | {"query_string": b""}, receive, send))
    assert not events
    assert logs(client) == {"a.csv": "whole"}


def test_a_log_that_cannot_be_replaced_is_told_and_kept(client, monkeypatch):
    def held_open(*_):
        raise PermissionError(13, "Access is denied")

    client.upload({"a.csv": "May"})
    monkeypatch.setattr("fieldready.warehouse.archive.replacing", held_open)
    assert "open in Excel, close it" in client.upload({"a.csv": "June"})
    assert logs(client) == {"a.csv": "May"}
