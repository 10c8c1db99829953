import os

os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest

from fieldready.cli.scaffold import make_demo
from fieldready.warehouse.workspace import Workspace
from support import run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo workspace, already run. Tests only read it."""
    workspace = Workspace(tmp_path_factory.mktemp("demo"))
    make_demo(workspace)
    run(workspace)
    return workspace
