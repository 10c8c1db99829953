"""A run summed up in Markdown, for Prefect's UI."""

import re

import pandas as pd

from ...messages import message
from ...schemas.plain_text import printable
from ...schemas.results.records import REJECTED_ROWS, SOURCE_FILES
from ...tasks.engine.run import Run
from ...tasks.publish.tables import MAIN_CHANGES

_MOST_ROWS = 20


def run_summary(run: Run) -> str:
    files = run.workbench.frame(SOURCE_FILES)
    files = files.sort_values("rows_rejected", ascending=False, kind="stable")
    changes = run.workbench.frame(MAIN_CHANGES)["change"]
    sections = [
        message("run.summary.counts", **run.record.counts),
        *map(_as_text, run.record.warnings),
        f"## {message('run.summary.changes')}",
        "\n".join(f"- {_as_text(change)}" for change in changes) or message("run.summary.none"),
        f"## {message('run.summary.files')}",
        _table(files[["file", "sheet", "kind", "rows_read", "rows_rejected", "status", "note"]]),
        f"## {message('run.summary.rejected')}",
        _table(run.workbench.frame(REJECTED_ROWS)),
    ]
    return "\n\n".join(sections)


def _table(rows: pd.DataFrame) -> str:
    if rows.empty:
        return message("run.summary.none")
    lines = [list(rows.columns), ["---"] * rows.shape[1]]
    lines += [list(map(_as_text, row)) for row in rows.head(_MOST_ROWS).itertuples(index=False)]
    text = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    left_out = len(rows) - _MOST_ROWS
    return f"{text}\n\n{message('run.summary.more', count=left_out)}" if left_out > 0 else text


def _as_text(value: object) -> str:
    """Escapes a user's text, so that it cannot become a link, an image, a table's edge or a
    terminal's command.
    """
    text = "" if value is pd.NA else printable(" ".join(str(value).split())[:300])
    return re.sub(r"([\\`*_\[\]<>|!&~#:@])", r"\\\1", text)
