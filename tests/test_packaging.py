import subprocess
import tomllib
import zipfile

import pytest

from support import ROOT, copy_of_source, fieldready, install

LAYERS = ("cli", "web", "flows", "tasks", "report", "warehouse", "schemas", "models", "messages")


def assert_demo_finds_the_published_answers(done):
    assert done.returncode == 0, done.stderr
    assert "cultivator-study: K̄ ≈ 1.07" in done.stdout
    assert "do not bound the safety factor" in done.stdout
    assert "K̄ ≈ 1.24 (1.23 to 1.29), with ω₀ held at 0.00097" in done.stdout
    assert "Find out why Combine 4 fails so often." in done.stdout
    # Between the first line and the outcome there is only progress, and no noise from Prefect.
    progress, outcome = done.stderr.split("Published from")
    assert all(line.endswith("…") for line in progress.splitlines()[1:]), done.stderr
    taken, asked = [line for line in outcome.splitlines()[1:] if line[:1].strip()]
    assert (taken, "`fieldready questions`" in asked) == ("How the data were taken", True)


def assert_demo_speaks_ukrainian(command, folder):
    done = fieldready("demo", "uk", "--language", "uk", "--direct", command=command, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert "K̄ ≈ 1,07" in done.stdout
    assert "Коефіцієнт готовності" in (folder / "uk" / "report.html").read_text("utf-8")


def test_every_folder_of_source_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    folders = {path.parent for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    names = {".".join(["fieldready", *folder.relative_to(ROOT).parts]) for folder in folders}
    assert names - set(listed["packages"]) == set()


def test_the_wheel_holds_every_source_sql_template_and_example_file(wheel):
    sources = {
        f"fieldready/{path.relative_to(ROOT).as_posix()}"
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.*")
        if path.suffix != ".pyc"
    }
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name}
    assert packed == sources


def test_the_wheel_runs_the_demo_through_prefect(installed, tmp_path):
    done = fieldready("demo", command=installed, cwd=tmp_path, HOME=str(tmp_path))
    assert_demo_finds_the_published_answers(done)
    assert (tmp_path / "demo" / ".fieldready" / "prefect" / "prefect.db").exists()
    assert not (tmp_path / ".prefect").exists()
    assert_demo_speaks_ukrainian(installed, tmp_path)


@pytest.mark.slow
@pytest.mark.long
def test_an_install_from_a_git_url_runs_the_demo(tmp_path):
    source = copy_of_source(tmp_path / "source")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Snapshot"]):
        subprocess.run(["git", *arguments], cwd=source, check=True, capture_output=True)
    command = install(f"git+{source.as_uri()}", tmp_path / "environment")
    done = fieldready("demo", "--direct", command=command, cwd=tmp_path)
    assert_demo_finds_the_published_answers(done)
    assert_demo_speaks_ukrainian(command, tmp_path)
