"""A row's whole cost, where a table holds it only in pieces."""

import numpy as np
import pyarrow as pa

from ..cells.glance import figures, is_figure
from ..cells.money import currency_in
from ..grid import Cells
from ..vocabulary import is_word, says
from .table import Table


def add_up_cost(table: Table) -> Table:
    """Where no column holds the whole cost: parts and labour together, or price times quantity."""
    if table.source.kind not in (None, "failures", "maintenance") or "cost" in table.source.columns:
        return table
    mapping, names = table.mappings["failures"], table.header.names
    if mapping.missing or mapping.names_clearly("cost"):
        return table
    columns, quantity = table.body.columns, mapping.columns.get("quantity")
    costs = [index for index, _ in mapping.candidates.get("cost", ())]
    costs += [
        i
        for i, name in enumerate(names)
        if i not in costs and currency_in(name) and says(name, "cost_shares")
    ]
    terms = [index for index in costs if says(names[index], "cost_shares")]
    prices = [index for index, name in enumerate(names) if is_word(name, "unit_price")]
    if len(terms) == len(costs) > 1:
        factor, name = 1, " + ".join(names[index] for index in terms)
    elif prices and not costs:
        terms, factor, name = prices[:1], 1, names[prices[0]]
        if quantity is not None:
            counts = columns[quantity]
            factor = np.where(counts.rows(counts.blank), 1, figures(counts))
            name += f" × {names[quantity]}"
    else:
        return table
    amounts = np.array(
        [figures(columns[i], money=True, decimal=table.source.decimal) for i in terms]
    )
    total = np.round(np.nansum(amounts, axis=0) * factor, 6)
    is_given = ~np.isnan(amounts).all(axis=0) & np.isfinite(total)
    cells = Cells.of(pa.array(total, mask=~is_given).cast(pa.string()), typed=True)
    for index, own in zip(terms, amounts, strict=True):
        # A cell that is no sum takes the total's place, and is reported as usual.
        is_bad = np.isnan(own) & columns[index].rows(
            columns[index].lettered | is_figure(columns[index])
        )
        cells = columns[index].only_in(is_bad).or_else(cells)
    signs = {
        currency_in(text) for i in terms for text in columns[i].values.slice(0, 1000).to_pylist()
    }
    if len(signs := signs - {None}) > 1:
        return table
    name += "".join(f" ({code})" for code in signs)
    return table.with_roles(dict.fromkeys(terms, "")).with_column("cost", name, cells)
