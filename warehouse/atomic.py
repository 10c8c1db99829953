"""Files that appear whole or not at all, whenever the process is killed."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

_BUSY_DELAYS_SECONDS = (0.01, 0.03, 0.1, 0.3, 0.5)


def _when_free(action: Callable[[], T]) -> T:
    """Tries `action` again while the file is busy, as one that is being read is on Windows."""
    for delay in _BUSY_DELAYS_SECONDS:
        with suppress(PermissionError):
            return action()
        time.sleep(delay)
    return action()


def commit(draft: Path, target: Path) -> None:
    """Puts a finished file in `target`'s place, once its bytes are on the disk."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    _when_free(lambda: draft.replace(target))


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A hidden path to write, which replaces `target` if the block ends well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
    try:
        yield draft
        commit(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_json(target: Path, value: Any) -> None:
    with replacing(target) as draft:
        draft.write_text(json.dumps(value, indent=1), encoding="utf-8")


def read_json(path: Path) -> Any:
    """Reads a JSON object, or gives None if there is no such file.

    Raises ValueError if it is damaged.
    """
    try:
        value = json.loads(_when_free(path.read_bytes))
    except FileNotFoundError:
        return None
    except RecursionError:
        value = None
    if not isinstance(value, dict):
        raise ValueError(f"{path} holds no JSON object")
    return value


def read_cache(path: Path) -> dict[str, Any]:
    """Reads a JSON object that can be done without. It is empty if missing or damaged."""
    with suppress(OSError, ValueError):
        return read_json(path) or {}
    return {}
