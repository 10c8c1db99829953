"""Files that appear whole or not at all, whenever the process is killed."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def commit(draft: Path, target: Path) -> None:
    """Puts a finished file in `target`'s place, once its bytes are on the disk."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    draft.replace(target)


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


def read_json(path: Path, default: Any = None) -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        return default
