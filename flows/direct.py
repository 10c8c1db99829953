"""Takes a run through its steps with no Prefect."""

import time

from ..tasks.engine.run import Run
from .pipeline import Checkpoint, Progress, take_steps


def run_directly(run: Run, progress: Progress, checkpoint: Checkpoint) -> None:
    from ..tasks.engine.step import RunStep
    from .graph import RETRY_DELAYS_SECONDS, is_transient

    def perform(step: RunStep) -> None:
        for delay in (*RETRY_DELAYS_SECONDS, None):
            try:
                run.perform(step)
                break
            except Exception as error:
                if delay is None or not is_transient(error):
                    raise
                time.sleep(delay)

    take_steps(perform, progress, checkpoint)
