"""Takes a run through its steps with no Prefect."""

import time

from ..tasks.run import Run
from .pipeline import Progress


def conduct_directly(run: Run, progress: Progress) -> None:
    from .steps import RETRY_DELAYS_SECONDS, STEPS, is_passing

    for step in STEPS:
        progress(step.name)
        for delay in (*(RETRY_DELAYS_SECONDS if step.retried else ()), None):
            try:
                step.work(run)
                break
            except Exception as error:
                if delay is None or not is_passing(error):
                    raise
                time.sleep(delay)
