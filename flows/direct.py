"""Takes a run through its steps with no Prefect."""

import time

from ..tasks.run import Run
from .pipeline import Progress


def run_directly(run: Run, progress: Progress) -> None:
    from .graph import GRAPH, RETRY_DELAYS_SECONDS, is_transient

    for step in GRAPH:
        progress(step.title)
        for delay in (*RETRY_DELAYS_SECONDS, None):
            try:
                run.perform(step)
                break
            except Exception as error:
                if delay is None or not is_transient(error):
                    raise
                time.sleep(delay)
