"""Whether a sheet is in Ukrainian, so that a run can point to the `language` setting."""

import re

from ..read.sheet import Sheet

# Letters that Russian lacks, and the words of a header that has none of them.
_UKRAINIAN = re.compile(r"[іїєґ]|годин|вузол|несправн", re.IGNORECASE)
_SAMPLED_ROWS = 50


def is_ukrainian(sheet: Sheet) -> bool:
    if sheet.rows is None or sheet.form is None:
        return False
    headers = [header for _, header, _ in sheet.form.columns]
    cells = [
        cell for row in sheet.rows.slice(0, _SAMPLED_ROWS).to_pylist() for cell in row.values()
    ]
    return any(isinstance(text, str) and _UKRAINIAN.search(text) for text in (*headers, *cells))
