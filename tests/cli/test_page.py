"""`open` and `shortcut`, short of the page itself."""

import configparser
import shlex
import socket
import subprocess
import sys

from commands import call
from fieldready.cli.page import usual_folder
from fieldready.cli.terminal import Progress


def test_a_folder_with_other_things_in_it_is_not_made_a_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert usual_folder() == tmp_path
    (tmp_path / "letter.doc").touch()
    assert usual_folder() == tmp_path / "fieldready"
    (tmp_path / "fieldready.toml").touch()
    assert usual_folder() == tmp_path


def test_the_icon_starts_the_page_of_its_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (tmp_path / "user-dirs.dirs").write_text('XDG_DESKTOP_DIR="$HOME/Стільниця"\n', "utf-8")
    farm = tmp_path / "ФГ Верба 100%"
    assert call("shortcut", "-w", farm).returncode == 0
    [icon] = (tmp_path / "Стільниця").iterdir()
    parser = configparser.ConfigParser()  # which reads %% as a desktop does
    parser.read(icon, "utf-8")
    command = shlex.split(parser["Desktop Entry"]["Exec"])
    assert (command[0], command[-3:]) == (sys.executable, ["open", "-w", str(farm)])
    assert parser["Desktop Entry"]["Terminal"] == "false"
    helped = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True)
    assert "--no-browser" in helped.stdout


def test_a_port_that_is_taken_is_told(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = call("open", "-w", tmp_path, "--no-browser", "--port", taken.getsockname()[1])
    assert done.returncode == 1
    assert "cannot be used" in done.stderr


def test_off_a_terminal_progress_is_a_line_now_and_then(monkeypatch, capsys):
    with Progress.shown() as progress:
        for second in range(100, 125):
            monkeypatch.setattr("time.monotonic", lambda now=second: now)
            progress(f"at {second}")
    assert capsys.readouterr().err.splitlines() == ["at 100…", "at 110…", "at 120…"]
