"""Finds the part that each row of the stock is about."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ....messages import message
from ....report.kit.wording import listed
from ....schemas.names import loose_key, number_key, split_aliases

Row = dict[str, Any]
_NAMES_LISTED = 10


def match_stock(stock: list[Row], families: list[Row]) -> tuple[dict[str, list[Row]], list[Row]]:
    """The rows of stock for each family, and notices of those that count for none.

    A row goes by its number. Otherwise it goes by its name and any model, if those leave one part
    that has no other number.
    """
    by_number, by_name = defaultdict(list), defaultdict(list)
    for family in families:
        if family["part_number"]:
            by_number[number_key(family["part_number"])].append(family)
        for key in set(map(loose_key, [family["component"], *split_aliases(family["aliases"])])):
            by_name[key].append(family)
    found, unknown, unclear = defaultdict(list), [], []
    for row in stock:
        number = row["part_number"] and number_key(row["part_number"])
        named = by_number.get(number) or [
            family
            for family in by_name.get(loose_key(row["component"] or ""), ())
            if not (number and family["part_number"])
            and (not row["model"] or loose_key(row["model"]) == loose_key(family["model"]))
        ]
        if len({number_key(own["part_number"] or own["family"]) for own in named}) == 1:
            found[named[0]["family"]].append(row)
        else:
            (unclear if named else unknown).append(row)
    for family, rows in list(found.items()):
        # Two bearings of different numbers cannot both be the one that the logs name.
        if len({number_key(row["part_number"]) for row in rows if row["part_number"]}) > 1:
            unclear += found.pop(family)
    notices = [
        _notice(level, code, rows)
        for level, code, rows in (("info", "unknown", unknown), ("warning", "unclear", unclear))
        if rows
    ]
    return found, notices


def counted(rows: Iterable[Row], column: str) -> tuple[float | None, list[Row]]:
    """A part's on_hand or on_order, and a notice if files disagree.

    The rows of one file add up, as bins or stores. Several files are counts of different days,
    so only the last by name holds.
    """
    by_file = defaultdict(list)
    for row in rows:
        if row[column] is not None:
            by_file[row["file"]].append(row)
    sums = {file: sum(row[column] for row in own) for file, own in by_file.items()}
    if len(set(sums.values())) < 2:
        return next(iter(sums.values()), None), []
    last = max(sums)
    text = message("stock.shelf.counted_twice", file=last)
    return sums[last], [{"code": "stock_counted_twice", "file": last, "message": text}]


def _notice(level: str, code: str, rows: list[Row]) -> Row:
    names = list(dict.fromkeys(row["component"] or row["part_number"] or "?" for row in rows))
    text = message(f"stock.shelf.{code}", names=listed(names, _NAMES_LISTED))
    first = min(row["row_key"] for row in rows)
    return {"level": level, "code": f"stock_{code}", "row_key": first, "message": text}
