import pytest
from starlette.testclient import TestClient

from fieldready.cli.scaffold import make_blank, make_demo
from fieldready.web.app import Site, make_app
from fieldready.web.desk import Desk

TOKEN = "the-token"


class Client(TestClient):
    """Calls the page in this process, and waits out its progress."""

    def __init__(self, folder):
        self.desk, demo = Desk(folder / "farm"), Desk(folder / "demo", is_demo=True)
        self.workspace = self.desk.workspace
        self.site = Site(self.desk, demo, make_blank, make_demo, lambda: None)
        super().__init__(make_app(self.site, TOKEN), base_url=f"http://127.0.0.1:8000/{TOKEN}/")

    def see(self, address):
        self.desk.is_ready(None)
        response = self.get(address)
        assert response.status_code == 200
        return response.text

    def do(self, action, fields=(), files=None):
        sent = self.post(action, data=dict(fields), files=files, follow_redirects=False)
        assert sent.status_code == 303
        return self.see(sent.headers["location"])

    def upload(self, files):
        return self.do("upload", files=[("files", (name, text)) for name, text in files.items()])


@pytest.fixture
def client(tmp_path):
    """Of a blank workspace."""
    client = Client(tmp_path)
    client.post("make", data={"language": "en", "currency": "EUR"})
    yield client
    client.desk.close()
    client.site.demo.close()
