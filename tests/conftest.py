import os
import subprocess
import sys

os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest

from fieldready.cli.scaffold import make_demo
from fieldready.warehouse.workspace import Workspace
from support import copy_of_source, install, run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo workspace, already run. Tests only read it."""
    workspace = Workspace(tmp_path_factory.mktemp("demo"))
    make_demo(workspace)
    run(workspace)
    return workspace


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "-w", folder]
    source = copy_of_source(folder / "source")
    subprocess.run([sys.executable, "-m", "pip", "wheel", *options, source], check=True)
    [built] = folder.glob("*.whl")
    return built


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    """The command of a wheel that is installed away from the checkout."""
    return install(wheel, tmp_path_factory.mktemp("installed"))


def pytest_collection_modifyitems(items):
    """The service's tests take longest, so they start first and the others run beside them."""
    items.sort(key=lambda item: item.path.name != "test_service.py")
