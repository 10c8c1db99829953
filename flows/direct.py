"""Takes a run through its steps with no Prefect."""

import time
from functools import partial
from typing import TYPE_CHECKING

from ..tasks.engine.run import Run
from . import faults
from .pipeline import Checkpoint, Progress, take_steps

if TYPE_CHECKING:
    from ..tasks.engine.step import RunStep


def run_directly(run: Run, progress: Progress, checkpoint: Checkpoint) -> None:
    take_steps(partial(perform_with_retries, run), progress, checkpoint)


def perform_with_retries(run: Run, step: "RunStep") -> None:
    for delay in (*faults.RETRY_DELAYS_SECONDS, None):
        try:
            run.perform(step)
            break
        except Exception as error:
            if delay is None or not faults.is_transient(error):
                raise
        time.sleep(delay)
