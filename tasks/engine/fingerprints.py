"""Hashes of everything that results depend on, which tell when stored ones still hold."""

import hashlib
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ...schemas.log_file import LogFile
from ...schemas.questions import Answer
from ...schemas.settings import Settings


def text_sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def digest(*parts: object) -> str:
    return text_sha256(repr(parts))


def public_settings(settings: Settings) -> str:
    """The settings as JSON, without the webhook, whose address is often a secret."""
    return settings.model_dump_json(exclude={"webhook_url"}, by_alias=True)


def run_fingerprint(
    files: Sequence[LogFile], settings: Settings, answers: Sequence[Answer], as_of: str | None
) -> str:
    """A hash of all that a run reads. To set a key to its default counts, as steps can tell."""
    given = settings.model_dump_json(exclude={"webhook_url"}, exclude_unset=True)
    return digest(files, given, answers, as_of, code_fingerprint())


@cache
def code_fingerprint() -> str:
    """A hash of the product's own code, so that an upgrade is never served from a cache."""
    root = Path(__file__).parents[2]
    paths = sorted(
        path
        for layer in ("messages", "models", "report", "schemas", "tasks", "warehouse")
        for path in (root / layer).rglob("*.*")
        if path.suffix != ".pyc"
    )
    # Read as text, so that a Dask worker whose checkout has other line ends agrees.
    return digest(version("fieldready"), *(path.read_text("utf-8", "replace") for path in paths))
