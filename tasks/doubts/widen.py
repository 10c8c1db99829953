"""Widens the limits of readiness by as much as a small doubt could move it."""

import pandas as pd

from ...messages import message
from ...models.numerics.arrays import Floats
from ...schemas.results.doubts import KINDS

WIDENED = ("machine_readiness", "model_readiness")


def widen(rows: pd.DataFrame, code: str, sizes: Floats) -> None:
    """In place. What is missing may be the worst of its kind, but can be no less than nothing."""
    kind = KINDS[code]
    worse, better = 1 + sizes, 1 - sizes / kind.leverage
    for side, other, more, less in (("low", "high", worse, better), ("high", "low", better, worse)):
        before = rows[f"readiness_{side}"].copy()
        rows[f"readiness_{side}"] = before.mask(sizes > 0, before / (before + (1 - before) * more))
        surviving = rows[f"operational_readiness_{side}"] / before
        if "rates" in kind.moves:
            surviving **= more
            for name in ("mtbf", "mtbf_hours"):
                rows[f"{name}_{side}"] /= more
            for name in ("technical_rate", "technological_rate"):
                rows[f"{name}_{other}"] *= more
        else:
            rows[f"mttr_hours_{side}"] *= less
        operational = f"operational_readiness_{side}"
        rows[operational] = rows[operational].mask(sizes > 0, rows[f"readiness_{side}"] * surviving)
    noted = (rows["note"].fillna("") + " " + message(f"doubts.widened.{code}")).str.strip()
    rows["note"] = rows["note"].mask(sizes > 0, noted)
