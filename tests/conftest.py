"""The costly fixtures, each built once a test run, and the marker that `make quick` leaves out."""

import ast
import inspect
import os
import shutil
import subprocess
import sys
from functools import cache
from textwrap import dedent

from fieldready.cli.libraries import tune_libraries

tune_libraries()  # as the command does, before any of them is imported

import pytest
from filelock import FileLock

from fieldready.cli.scaffold import make_demo
from fieldready.warehouse.workspace import Workspace
from support import ROOT, copy_of_source, install, run, small_fleet

# A test that uses one of these, even through a fixture or a helper, is marked `slow`.
SLOW = {
    *("wheel", "browser", "cluster"),
    *("published", "recompute", "run_directly", "Run", "Stepwise", "client"),
    *("COMMAND", "Forked", "call"),
}
_OUR_FOLDERS = str(ROOT / "tests"), str(ROOT / "benchmarks")
BROWSERS = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Gives the folder that `build` has filled, in whichever xdist worker asked for it first."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent

    def built_once(name, build):
        folder, done = shared / name, shared / f"{name}.done"
        with FileLock(shared / f"{name}.lock"):
            if not done.exists():
                folder.mkdir()
                build(folder)
                done.touch()
        return folder

    return built_once


@pytest.fixture(scope="session")
def demo(built_once):
    """The demo workspace, already run. Tests only read it."""

    def build(folder):
        make_demo(Workspace(folder))
        run(Workspace(folder))

    return Workspace(built_once("demo", build))


@pytest.fixture(scope="session")
def published(built_once):
    """Makes a copy of `small_fleet`, already run, in a given folder."""
    original = built_once("small_fleet", lambda folder: run(small_fleet(folder)))
    return lambda folder: Workspace(shutil.copytree(original, folder, dirs_exist_ok=True))


@pytest.fixture(scope="session")
def wheel(built_once):
    def build(folder):
        options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "-w", folder]
        source = copy_of_source(folder / "source")
        subprocess.run([sys.executable, "-m", "pip", "wheel", *options, source], check=True)

    [built] = built_once("wheel", build).glob("*.whl")
    return built


@pytest.fixture(scope="session")
def installed(wheel, built_once):
    """The command of a wheel that is installed away from the checkout."""
    return str(built_once("installed", lambda folder: install(wheel, folder)) / "bin/fieldready")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    # Not for the whole session: Playwright's event loop would stay running under other tests.
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@cache
def _names_in(function):
    tree = ast.parse(dedent(inspect.getsource(function)))
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _names_reached(names, namespace, seen):
    """These names, and those in the source of the tests' functions that they lead to."""
    reached = set(names)
    for name in names & namespace.keys():
        helper = inspect.unwrap(namespace[name])
        if inspect.isfunction(helper) and helper not in seen:
            seen.add(helper)
            if helper.__code__.co_filename.startswith(_OUR_FOLDERS):
                reached |= _names_reached(_names_in(helper), helper.__globals__, seen)
    return reached


@pytest.hookimpl(tryfirst=True)  # before -m selects by marker
def pytest_collection_modifyitems(config, items):
    for item in items if "slow" in config.option.markexpr else ():
        if SLOW & _names_reached({item.originalname, *item.fixturenames}, vars(item.module), set()):
            item.add_marker(pytest.mark.slow)
    # The service's tests take longest, so they start first and the others run beside them.
    items.sort(key=lambda item: item.path.name != "test_service.py")
