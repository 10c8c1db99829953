"""Lists each model's components once, under the spellings that `merge_files` chose.

It is a step of its own so that a new price does not merge the logs again.
"""

from ....schemas.settings import Settings
from ...engine.step import Inputs, step
from ...intake.tables import LINES, SHEET_NAMES
from ...tables import SET_ASIDE
from .merge import keep_one_row_per_key
from .tables import CATALOGUE, NAMES


@step(
    "steps.list_components",
    reads=[SHEET_NAMES, LINES["components"], NAMES],
    writes=[CATALOGUE, SET_ASIDE],
)
def list_components(tables: Inputs, settings: Settings) -> None:
    tables.execute("macros.sql")
    tables.execute("catalogue.sql")
    if tables.value("SELECT count(*) > count(DISTINCT (model, component)) FROM catalogue"):
        keep_one_row_per_key(tables, "components", "catalogue", "model, component")
        tables.execute("DELETE FROM catalogue WHERE row_key IN (SELECT row_key FROM set_aside)")
