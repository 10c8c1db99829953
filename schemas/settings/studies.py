"""The design studies that the settings may describe."""

from .base import Block


class StudySettings(Block):
    """The top-level keys that hold studies."""
