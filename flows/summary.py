"""A run summed up in Markdown, for Prefect's UI."""

import re

import pandas as pd

from ..tasks.run import Run

_MOST_ROWS = 20


def run_summary(run: Run) -> str:
    counts = run.record.counts
    files = run.results["source_files"].sort_values("rows_rejected", ascending=False, kind="stable")
    sections = [
        f"**{counts['files']:,} files**, {counts['files_parsed']:,} of them parsed anew. "
        f"{counts['rows_accepted']:,} of {counts['rows_read']:,} rows count, and "
        f"**{counts['rows_rejected']:,} are rejected**. "
        f"{counts['cohorts_fitted']:,} of {counts['cohorts']:,} cohorts were fitted anew.",
        *map(_as_text, run.record.warnings),
        "## Main changes",
        "\n".join(f"- {_as_text(change)}" for change in run.changes) or "None.",
        "## Files",
        _table(files[["file", "sheet", "kind", "rows_read", "rows_rejected", "status", "note"]]),
        "## Rejected rows",
        _table(run.results["rejected_rows"]),
    ]
    return "\n\n".join(sections)


def _table(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "None."
    lines = [list(rows.columns), ["---"] * rows.shape[1]]
    lines += [list(map(_as_text, row)) for row in rows.head(_MOST_ROWS).itertuples(index=False)]
    more = f"\n\nAnd {len(rows) - _MOST_ROWS:,} more." if len(rows) > _MOST_ROWS else ""
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines) + more


def _as_text(value: object) -> str:
    """No user's text may become a link, an image or a table's edge."""
    text = "" if value is pd.NA else " ".join(str(value).split())[:300]
    return re.sub(r"([\\`*_\[\]<>|!&~#:@])", r"\\\1", text)
