"""Faults that reach the user as a plain message, with the exit code of each."""


class FieldreadyError(Exception):
    """The work failed and earlier results are untouched. The message gives cause and remedy."""

    exit_code = 1


class UsageError(FieldreadyError):
    """A command or a setting is wrong."""

    exit_code = 2


class UnreadableFile(FieldreadyError):
    """No row of a file can be trusted. The caller adds the file's name to the message."""
