"""Which faults of a run are worth another attempt, and how each is told."""

import errno
import traceback
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

import duckdb

from ..messages import message
from ..schemas.errors import FieldreadyError
from ..warehouse.workspace import Workspace

RETRY_DELAYS_SECONDS = (1, 3)
# How a lack of memory shows when a thread is started or a library is loaded.
_NO_MEMORY_WORDS = ("can't start new thread", "failed to map segment", "std::bad_alloc")


def is_transient(error: BaseException | None) -> bool:
    """Whether a fault may clear by itself.

    Such are a busy file, a share or cluster that drops out, and memory that others are using.
    """
    return isinstance(error, OSError | duckdb.IOException | BrokenProcessPool) or lacks_memory(
        error
    )


def lacks_memory(error: BaseException | None) -> bool:
    if isinstance(error, FieldreadyError):  # whose text may quote a user's
        return False
    return (
        isinstance(error, MemoryError | duckdb.OutOfMemoryException)
        or getattr(error, "errno", None) == errno.ENOMEM
        or any(words in str(error) for words in _NO_MEMORY_WORDS)
    )


def in_plain_words(workspace: Workspace, error: Exception) -> FieldreadyError:
    """The cause and the remedy. A fault of our own also leaves its traceback in a file."""
    if isinstance(error, FieldreadyError):
        return error
    if "No space left" in str(error):
        return FieldreadyError(message("run.disk_full"))
    if lacks_memory(error):
        return FieldreadyError(message("run.no_memory"))
    if isinstance(error, BrokenProcessPool):
        return FieldreadyError(message("run.fitting_killed"))
    if isinstance(error, OSError | duckdb.IOException):
        return FieldreadyError(message("run.failed", error=error))
    details = workspace.private / "last_error.txt"
    with suppress(OSError):
        details.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return FieldreadyError(
        message("run.fault", kind=type(error).__name__, error=error, details=details)
    )
