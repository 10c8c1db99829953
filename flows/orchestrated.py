"""Takes a run through Prefect, on whichever server the workspace has or can start."""

from ..messages import message
from ..tasks.run import Run
from .pipeline import Progress
from .server import prefect_server


def run_through_prefect(run: Run, progress: Progress) -> None:
    with prefect_server(run.workspace) as server:
        progress(message("run.starting_prefect" if server.process else "run.joining_prefect"))
        # Imported here, while the server starts.
        from .refresh import run_as_flow

        server.wait_until_ready()
        run_as_flow(run, progress)
