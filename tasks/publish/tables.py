"""What the last steps hand to one another."""

from ...schemas.table import text
from ..tables import working

_PATH = text("path", "A finished file, not yet in place")
DRAFT_RESULTS = working("draft_results", "One row", _PATH)
DRAFT_REPORT = working("draft_report", "One row", _PATH)
MAIN_CHANGES = working("main_changes", "Since the last run", text("change", "In words"))
