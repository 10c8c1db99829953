"""A file as a run finds it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LogFile:
    """A file under logs/. One that is not read has a `reason` in place of a hash."""

    name: str
    sha256: str | None = None
    reason: str | None = None
    at_fault: bool = False  # the user must act on the reason
    skipped: bool = False  # it is no log, so no earlier version stands in for it
    unreadable: bool = False  # the system refuses it, perhaps only for a moment
    size_bytes: int = 0
