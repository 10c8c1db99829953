"""What the last steps hand to one another."""

from ...schemas.table import text
from ..tables import working

DRAFT_RESULTS = working(
    "draft_results", "One row", text("path", "A finished file, with any report beside it")
)
MAIN_CHANGES = working("main_changes", "Since the last run", text("change", "In words"))
