"""Fits batches of cohorts on a Dask cluster.

A batch travels as plain data to a pure function, not as a Prefect task, so that a worker needs
neither the workspace nor the Prefect server, which listens on this computer's loopback alone.
"""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..messages import call_in, message, spoken_language
from ..schemas.errors import FieldreadyError, UsageError
from ..tasks.engine.fingerprints import code_fingerprint
from ..tasks.engine.parallel import Workers

_CONNECT_SECONDS = 10
_WITHOUT_WORKERS_SECONDS = 60


class Cluster(Workers):
    """The workers of the Dask scheduler at `address`, in place of this computer's."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address

    def warm_up(self, *modules: str) -> None:
        """Does nothing, since a cluster's workers outlive a run."""

    def map(self, function: Callable[..., Any], batches: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Calls `function` on each batch on the cluster.

        Dask hands a lost worker's batches to another.
        """
        try:
            from distributed import KilledWorker
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError:
            raise UsageError(message("service.cluster.not_installed")) from None

        runner = DaskTaskRunner(address=self._address, client_kwargs={"timeout": _CONNECT_SECONDS})
        try:
            with runner:
                client = runner.client
                work = partial(call_in, spoken_language(), _work, code_fingerprint(), function)
                futures = [client.submit(work, *batch, pure=False) for batch in batches]
                _wait(client, futures)
                return [future.result() for future in futures]
        except (OSError, KilledWorker) as error:
            raise ConnectionError(
                message("service.cluster.failed", address=self._address, error=error)
            ) from None
        except ImportError as error:
            raise FieldreadyError(message("service.cluster.lacks_package", error=error)) from None


def _wait(client: Any, futures: Sequence[Any]) -> None:
    """Waits for the futures, but gives up on a cluster that has no workers, as Dask would not."""
    workers_seen_at = time.monotonic()
    while not all(future.done() for future in futures):
        time.sleep(0.2)
        if client.nthreads():
            workers_seen_at = time.monotonic()
        elif time.monotonic() - workers_seen_at > _WITHOUT_WORKERS_SECONDS:
            raise TimeoutError(message("service.cluster.no_workers"))


def _work(expected_code: str, function: Callable[..., Any], *batch: Any) -> Any:
    if code_fingerprint() != expected_code:
        raise FieldreadyError(message("service.cluster.other_version"))
    return function(*batch)
