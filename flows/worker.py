"""The service's worker: one process that keeps the libraries loaded, and does each job in turn.

A service that is running during an upgrade starts this module by name, so it must not move.
"""

import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..messages import speaking
from .prefect.child import Child, ChildEnded, Parent
from .preload import load_libraries

if TYPE_CHECKING:
    from ..warehouse.workspace import Workspace
    from .prefect.deployments import Job

_READY, _DONE = "ready", "done"
# Python seldom gives memory back, so a worker that has grown past this is replaced after its job.
_MOST_IDLE_BYTES = 1_000_000_000


class Worker:
    """The service's side. It starts the process again whenever that is needed."""

    def __init__(self, workspace: "Workspace", code_version: Callable[[], str]) -> None:
        self._root, self._code_version = workspace.root, code_version
        self.log: Path = workspace.prefect_home / "worker.log"
        self.log.write_bytes(b"")
        self._start()

    def _start(self) -> None:
        self._loaded_code, self._has_loaded = self._code_version(), False
        self._child: Child | None = Child(__name__, self._root, log=self.log)

    def restart(self) -> None:
        self.stop()
        self._start()

    def stop(self) -> None:
        if self._child:
            self._child.stop()
        self._child = None

    def begin(self, job: "Job") -> None:
        # After an upgrade, the old Python code would meet the new SQL files.
        if self._child is None or self._loaded_code != self._code_version():
            self.restart()
        assert self._child
        self._child.send(job)

    def has_finished(self) -> bool:
        """Whether it has just finished its job. Raises ChildEnded, once, if it has died."""
        try:
            while self._child and (news := self._child.receive(0)):
                self._has_loaded = True
                if news == _DONE:
                    if self._child.memory_bytes() > _MOST_IDLE_BYTES:
                        self.restart()
                    return True
        except ChildEnded:
            # One that cannot even load its libraries waits for the next job, and does not spin.
            self.restart() if self._has_loaded else self.stop()
            raise
        return False


def main() -> None:
    parent = Parent()
    from ..warehouse.workspace import Workspace
    from .prefect.deployments import Job
    from .prefect.refresh import run_job

    load_libraries()
    parent.send(_READY)
    while True:
        job, workspace = Job(*parent.receive()), Workspace(sys.argv[1])
        with speaking(workspace.language()):
            run_job(workspace, job)
        parent.send(_DONE)


if __name__ == "__main__":
    try:
        main()
    except BaseException:
        with suppress(OSError):
            traceback.print_exc()
    os._exit(1)  # at once: Prefect's own exit handlers may wait a minute for its server
