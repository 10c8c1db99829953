"""Writes the report: one file that needs no network."""

import base64
import hashlib
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ..messages import message
from ..schemas.names import name_key
from ..schemas.plain_text import without_controls
from ..warehouse.database import Connection, open_read_only
from .engineering.cohorts import chosen_cohorts, part_lives
from .engineering.control import control
from .engineering.findings import design_findings
from .engineering.fleet import fleet
from .engineering.studies import studies
from .farm.cards import cards
from .farm.due import work_due
from .farm.machines import list_machines, machines_section
from .farm.orders import order_list
from .farm.overview import overview
from .farm.quality import banners, quality, troubles
from .farm.replacement import replacement
from .kit.blocks import Block, Card, Fold, Section
from .kit.caveats import number_caveats
from .kit.formats import day
from .kit.results import FittedReliability, Results, ShiftReadiness
from .kit.wording import number_of, percent

TEMPLATES = Path(__file__).with_name("templates")


def write_report(
    results: Path | Connection,
    target: Path,
    reliability: FittedReliability,
    shift_readiness: ShiftReadiness,
    *,
    only: Sequence[str] = (),
) -> None:
    """The whole report of a results database, or a page of `only` these cohorts and machines.

    `reliability` and `shift_readiness` compute curves, since the report has no formulas of its own.
    """
    opened = open_read_only(results) if isinstance(results, Path) else nullcontext(results)
    with opened as connection:
        published = Results(connection)
        content = (
            _chosen_page(published, only, reliability)
            if only
            else _whole_page(published, reliability, shift_readiness)
        )
        run = published.run
        html = _template().render(
            content,
            is_whole=not only,
            run=run,
            computed=run and run.finished_at and day(run.finished_at),
            banners=banners(published),
            troubles=troubles(published),
            confidence=percent(published.settings.get("confidence"), 4).text,
        )
    target.write_text(without_controls(html), "utf-8", newline="\n")


def _whole_page(
    results: Results, reliability: FittedReliability, shift_readiness: ShiftReadiness
) -> dict[str, Any]:
    machines = list_machines(results)
    first = overview(results)
    detail = Section(
        message("report_farm.engineering"),
        design_findings(results),
        part_lives(results, reliability),
        replacement(results),
        *fleet(results),
        control(results, shift_readiness),
        studies(results),
        anchor="engineering",
    )
    if not first:
        _open_first_fold(detail)
    last = quality(results)
    sections = [
        first,
        order_list(results),
        work_due(results),
        machines_section(results, machines),
        detail,
        last,
    ]
    sections = [section for section in sections if section]
    own_cards = cards(results, [r for r in machines if r.machine_id in results.cards])
    if notes := number_caveats(results, _in_order([*sections, *own_cards])):
        last.blocks.append(notes)
    return {
        "title": message("report_labels.fleet_reliability"),
        "scope": _scope(results),
        "sections": sections,
        "cards": own_cards,
    }


def _open_first_fold(section: Section) -> None:
    """Opens the first fold, for a page that has no fleet to speak of."""
    for fold in [block for block in section.blocks if isinstance(block, Fold)][:1]:
        fold.is_open = True


def _in_order(groups: Sequence[Section | Card]) -> list[Block]:
    return [block for group in groups for block in group.walk()]


def _chosen_page(
    results: Results, names: Sequence[str], reliability: FittedReliability
) -> dict[str, Any]:
    known = {name_key(r.machine_id): r for r in list_machines(results)}
    machines = [known[key] for key in dict.fromkeys(map(name_key, names)) if key in known]
    results.cards = {r.machine_id: f"machine-{n}" for n, r in enumerate(machines, 1)}
    cohorts = chosen_cohorts(results, [n for n in names if name_key(n) not in known], reliability)
    sections = [
        *(
            Section(c.title, *c.blocks, lead=c.lead, anchor=c.anchor)
            for c in cards(results, machines)
        ),
        *cohorts,
    ]
    if notes := number_caveats(results, _in_order(sections)):
        sections[-1].blocks.append(notes)
    counts = {"machines": len(machines), "cohorts": len(cohorts)}
    return {
        "title": message("report_labels.machines" if machines else "report_labels.part_life"),
        "scope": [number_of(things, count) for things, count in counts.items() if count],
        "sections": sections,
        "cards": [],
    }


def _scope(results: Results) -> list[str]:
    size = results.first(
        "SELECT count(*) AS machines, min(logged_from) AS since, max(logged_to) AS until"
        " FROM machines"
    )
    facts = [number_of("machines", size.machines)] if size.machines else []
    if size.since and size.until:
        facts.append(message("report.logs_span", since=day(size.since), until=day(size.until)))
    return facts


def html_environment(*folders: Path, **constants: Any) -> Environment:
    """Finds templates in `folders` and among the report's own, and escapes all that they print."""
    environment = Environment(
        loader=FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(constants | {"message": message, "html_message": _html_message})
    return environment


@cache
def _template() -> Template:
    style, script = ((TEMPLATES / name).read_text("utf-8") for name in ("report.css", "report.js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    environment = html_environment(style=style, script=script, policy=policy)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment.get_template("page.html")


def _html_message(code: str, **values: object) -> str:
    """A message whose wording holds HTML tags. Its values stay text."""
    escaped = {name: v if isinstance(v, int) else escape(str(v)) for name, v in values.items()}
    return message(code, **escaped)


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
