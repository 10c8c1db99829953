"""Takes a command's run through Prefect, on whichever server the workspace has or can start."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...messages import message
from ...tasks.engine.run import Run
from ...warehouse.password import random_password
from ..direct import run_directly
from ..pipeline import Checkpoint, Progress
from ..preload import load_libraries
from .server import OwnServer, ServerDown, prefect_server

if TYPE_CHECKING:
    from ...tasks.engine.step import RunStep


def run_through_prefect(run: Run, progress: Progress, checkpoint: Checkpoint) -> None:
    """If the run's own server does not start, the run goes on without it."""
    try:
        _run_on_server(run, progress, checkpoint)
    except ServerDown as error:
        run.warn(message("run.without_records", cause=error))
        run_directly(run, progress, checkpoint)


def _run_on_server(run: Run, progress: Progress, checkpoint: Checkpoint) -> None:
    # A server that lasts for one run has no UI, so nobody else needs its password.
    with prefect_server(run.workspace, password=random_password()) as server:
        is_own = isinstance(server, OwnServer)
        progress(message("run.starting_prefect" if is_own else "run.joining_prefect"))
        # While the server starts, import, and then take as many steps as there is time for.
        from .refresh import run_command

        load_libraries()
        done_early = _take_steps_until(server.is_ready, run)
        server.wait_until_ready()
        run_command(run, progress, checkpoint, done_early, await_records=is_own)


def _take_steps_until(is_ready: Callable[[], bool], run: Run) -> list["RunStep"]:
    """Returns those that it took. The last few, which publish, always wait for their tasks."""
    from ...tasks.publish.results import write_results
    from ..graph import leading_to

    done = []
    for step in leading_to(write_results)[:-1]:
        if is_ready():
            break
        try:
            run.perform(step)
        except Exception:  # its task will meet the fault again, and report it
            break
        done.append(step)
    return done
