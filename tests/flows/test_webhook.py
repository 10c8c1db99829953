"""What leaves a run for other programs to show: the webhook's text and Prefect's summary."""

import os
import urllib.request

import pytest

from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.flows.prefect.summary import run_summary
from fieldready.flows.proxy import bypass_proxy_for
from fieldready.schemas.errors import FieldreadyError
from serving import listening
from support import make_workspace, small_fleet, write_log


def fail(folder, url, name="log"):
    workspace = make_workspace(folder, f'webhook_url = "{url}"', **{name: "odd,words\n1,2"})
    with pytest.raises(FieldreadyError):
        recompute(workspace, run_directly)


@pytest.fixture
def no_proxy_variables(monkeypatch):
    kept = {name: text for name, text in os.environ.items() if "proxy" not in name.lower()}
    monkeypatch.setattr(os, "environ", kept)


def test_a_files_name_is_no_markup_in_a_chat(tmp_path):
    name = "<!channel> <x|y> @all [a](b) & \x1b"
    with listening() as (port, received):
        fail(tmp_path, f"http://127.0.0.1:{port}", name)
    [told] = received
    assert name in told["error"]
    assert "&lt;!channel&gt; &lt;x|y&gt; @\u200ball [a]\u200b(b) &amp; \\x1b" in told["text"]


def test_the_systems_proxy_still_serves_the_webhook(tmp_path, monkeypatch, no_proxy_variables):
    with listening() as (proxy_port, proxied), listening() as (port, direct):
        # As urllib does on Windows: the registry counts only if no variable names a proxy.
        def getproxies():
            return urllib.request.getproxies_environment() or {
                "http": f"http://127.0.0.1:{proxy_port}"
            }

        monkeypatch.setattr(urllib.request, "getproxies", getproxies)
        bypass_proxy_for(f"http://127.0.0.1:{port}/api")
        fail(tmp_path, f"http://localhost:{port}")
    assert (len(proxied), direct) == (1, [])
    assert os.environ["NO_PROXY"] == "127.0.0.1"


def test_a_server_elsewhere_leaves_the_proxy_settings_alone(no_proxy_variables):
    bypass_proxy_for("https://prefect.invalid/api")
    assert "NO_PROXY" not in os.environ


def test_the_summary_holds_no_escape_character(tmp_path):
    workspace, summaries = small_fleet(tmp_path), []
    write_log(
        workspace, "failures\x1b[31m", "machine_id,date\nA,2025-04-02\nA,\x1b]0;soon\x07\u202e"
    )

    def run_and_sum_up(run, *how):
        run_directly(run, *how)
        summaries.append(run_summary(run))

    recompute(workspace, run_and_sum_up)
    assert "soon" in summaries[0]
    assert "31m.csv" in summaries[0]
    assert not set(summaries[0]) & set("\x1b\x07\u202e")
