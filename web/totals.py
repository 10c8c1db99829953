"""The few figures by which a user sees what a file or an answer has changed."""

from contextlib import suppress
from typing import Any, NamedTuple

from ..messages import message
from ..report.kit.names import cohort_name
from ..report.kit.results import Record, Results
from ..report.kit.season import sums
from ..report.kit.wording import amount, hours, money, on_meter, total_cost
from ..warehouse.atomic import read_cache, write_json
from ..warehouse.workspace import Workspace

Totals = dict[str, str]
"""Each figure in words, under its label."""


class Difference(NamedTuple):
    label: str
    before: str | None
    after: str | None

    @property
    def is_of_a_part(self) -> bool:
        return self.label.startswith(message("web.to_order_of", part=""))


def totals_of(results: Results) -> Totals:
    counts = results.first(
        """
        SELECT (SELECT count(*) FROM machines) AS machines,
            (SELECT count(*) FROM stops WHERE NOT planned) AS breakdowns,
            (SELECT count(*) FROM stops WHERE planned) AS services,
            (SELECT sum(hours) FROM model_readiness WHERE season = 'all') AS worked,
            (SELECT count(*) FROM rejected_rows) AS rejected,
            (SELECT count(*) FROM stock_plan) AS parts,
            (SELECT count(DISTINCT cohort) FROM life_fits WHERE status = 'ok') AS lives
        """
    )
    stops = next(iter(sums(results, "all", None)), None)
    lines = results.rows("FROM stock_plan WHERE to_order > 0 ORDER BY order_cost DESC, part")
    figures = {
        "machines": amount(counts.machines or None).text,
        "breakdowns": amount(counts.breakdowns or None).text,
        "services": amount(counts.services or None).text,
        "worked": on_meter(counts.worked, "h").text,
        "downtime": stops and hours(stops.downtime).text,
        "spend": stops and spend(stops),
        "rejected": amount(counts.rejected or None).text,
        "parts": amount(counts.parts or None).text,
        "lives": amount(counts.lives or None).text,
        "order": total_cost(lines),
    }
    return {message(f"web.total.{name}"): text for name, text in figures.items() if text} | {
        message("web.to_order_of", part=cohort_name(r.part)): amount(r.to_order).text for r in lines
    }


def spend(stops: Record) -> str:
    return " + ".join(money(cost, currency).text for currency, cost in stops.costs.items())


def differences(before: Totals, after: Totals) -> list[Difference]:
    """The figures that changed. With nothing before, each part's are left out."""
    found = (Difference(label, before.get(label), after.get(label)) for label in after | before)
    return [own for own in found if own.before != own.after and (before or not own.is_of_a_part)]


def note_files(workspace: Workspace, results: Results, totals: Totals) -> None:
    """Remembers the totals as they stood before the newest files, however those arrived."""
    rows = results.rows("SELECT DISTINCT file, sha256 FROM source_files WHERE sha256 IS NOT NULL")
    files, seen = {r.file: r.sha256 for r in rows}, _seen(workspace)
    if new := sorted(name for name, sha256 in files.items() if seen["files"].get(name) != sha256):
        seen |= {"new": new, "before": seen["totals"]}
    with suppress(OSError):
        write_json(workspace.last_seen, seen | {"files": files, "totals": totals})


def since_last_file(workspace: Workspace) -> tuple[list[str], list[Difference]]:
    """The newest files, and what has changed since just before them."""
    seen = _seen(workspace)
    return seen["new"], differences(seen["before"], seen["totals"])


def _seen(workspace: Workspace) -> dict[str, Any]:
    blank = {"files": {}, "totals": {}, "new": [], "before": {}}
    seen = read_cache(workspace.last_seen)
    return seen if all(type(seen.get(key)) is type(own) for key, own in blank.items()) else blank
