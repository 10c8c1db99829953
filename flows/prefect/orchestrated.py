"""Takes a command's run through Prefect, on whichever server the workspace has or can start."""

from contextlib import suppress

from ...messages import message
from ...tasks.engine.run import Run
from ...warehouse.password import random_password
from ..direct import run_directly
from ..pipeline import Checkpoint, Progress
from ..preload import load_libraries
from .server import OwnServer, ServerDown, prefect_server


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
        # While the server starts, import, and then read the files if there is time.
        from ..graph import GRAPH
        from .refresh import run_command

        load_libraries()
        done_early = []
        if not server.is_ready():
            with suppress(Exception):  # its task will meet the fault again, and report it
                run.perform(first := next(iter(GRAPH)))
                done_early.append(first)
        server.wait_until_ready()
        run_command(run, progress, checkpoint, done_early, await_records=is_own)
