"""`[[sources]]`: how to read files that are not recognised unaided."""

from .base import Block


class Source(Block):
    match: str
    """Pattern of the file names that this block covers."""
