"""What is kept of the columns that no input column takes."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from ....schemas.roles import ROLES
from ....schemas.settings.sources import Source
from ..grid import Cells, Grid, Mask
from ..sheet import MachineLabel
from ..vocabulary import words
from .table import Columns, SheetTable


def other_cells(body: Grid, columns: Columns) -> pa.Array | None:
    """A hash of each row's cells that are not read."""
    used = {index for own in columns.values() for index in own}
    unread = [cells for index, cells in enumerate(body.columns) if index not in used]
    if not (unread := [cells for cells in unread if not cells.blank.all()]):
        return None
    hashes = np.zeros(len(body.row_numbers), np.uint64)
    for cells in unread:
        own = pd.util.hash_array(cells.values.to_numpy(zero_copy_only=False), categorize=False)
        hashes = hashes * np.uint64(1_000_003) + own[cells.codes]
    return pa.array(hashes.view(np.int64))


def attributes(table: SheetTable, columns: Columns, plan: Source) -> pa.Array:
    """The register's further columns, as one JSON object a row. The plan may rename them."""
    body, names = table.body, dict(enumerate(table.headers))
    names |= {
        own[0]: name
        for name, own in table.columns_of(plan).items()
        if name not in (*ROLES["operations"], "machine_name")
    }
    used = {index for own in columns.values() for index in own}
    further = {
        name: body.columns[index].by_row().to_pylist()
        for index, name in names.items()
        if name and index not in used
    }
    objects = (
        {name: texts[row] for name, texts in further.items() if texts[row]}
        for row in range(len(body.row_numbers))
    )
    texts = [json.dumps(own, ensure_ascii=False, sort_keys=True) for own in objects]
    return pa.array(texts, pa.string())


def machine_labels(
    body: Grid, machines: Cells | None, beside: Columns, plan: Source, kept: Mask
) -> Iterator[MachineLabel]:
    """Each other name and model that the accepted rows give beside a machine."""
    if not machines:
        return
    nothing = {"", *words("blanks", "unknowns")}
    for role in ("machine_name", "model"):
        columns = [body.columns[index] for index in beside.get(role, ())]
        if role in plan.constants and (plan.kind or plan.holds) != "machines":
            columns.append(Cells.constant(plan.constants[role], len(kept)))
        for cells in columns:
            names, labels = machines.values.to_pylist(), cells.values.to_pylist()
            pairs = machines.codes[kept].astype(np.int64) * len(labels) + cells.codes[kept]
            for pair, n_rows in zip(*np.unique(pairs, return_counts=True), strict=True):
                name, label = names[pair // len(labels)], labels[pair % len(labels)]
                if label.lower() not in nothing and label != name:
                    yield MachineLabel(name, label, role == "model", int(n_rows))
