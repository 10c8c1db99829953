"""Writes the report: one file that needs no network."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ..messages import message
from ..schemas.plain_text import CONTROLS
from ..warehouse.database import open_read_only
from .blocks import ROWS_SHOWN
from .cohorts import chosen_cohorts, part_lives
from .control import control
from .decisions import decisions
from .findings import all_clear, findings
from .fleet import fleet
from .quality import advice, banners, quality, troubles
from .results import FittedReliability, Results
from .studies import studies
from .wording import number_of, percent

_TEMPLATES = Path(__file__).with_name("templates")


def write_report(
    results: Path, target: Path, reliability: FittedReliability, *, cohorts: Sequence[str] = ()
) -> None:
    """The whole report of a results database, or with `cohorts` a page of those alone.

    `reliability` computes the fitted curves, since the report holds no formulas of its own.
    """
    with open_read_only(results) as connection:
        published = Results(connection)
        content = (
            _cohort_page(published, cohorts, reliability)
            if cohorts
            else _whole_page(published, reliability)
        )
        confidence = published.settings.get("confidence")
        html = _template().render(
            content,
            run=published.run,
            banners=banners(published),
            troubles=troubles(published),
            confidence=percent(confidence, 4).text,
        )
    target.write_text(CONTROLS.sub("\N{REPLACEMENT CHARACTER}", html), "utf-8", newline="\n")


def _whole_page(results: Results, reliability: FittedReliability) -> dict[str, Any]:
    sections = (
        decisions(results),
        fleet(results),
        part_lives(results, reliability),
        control(results),
        studies(results),
        quality(results),
    )
    return {
        "title": message("report_labels.fleet_reliability"),
        "scope": _scope(results),
        "summary": {
            "findings": findings(results),
            "all_clear": all_clear(results),
            "advice": advice(results),
        },
        "sections": [section for section in sections if section],
    }


def _cohort_page(
    results: Results, names: Sequence[str], reliability: FittedReliability
) -> dict[str, Any]:
    sections = chosen_cohorts(results, names, reliability)
    scope = [number_of("cohorts", len(sections))]
    return {
        "title": message("report_labels.part_life"),
        "scope": scope,
        "summary": None,
        "sections": sections,
    }


def _scope(results: Results) -> list[str]:
    size = results.first(
        "SELECT count(*) AS machines, count(DISTINCT model) AS models, min(logged_from) AS since,"
        " max(logged_to) AS until, (SELECT count(*) FROM cohorts) AS cohorts FROM machines"
    )
    counts = {"machines": size.machines, "models": size.models, "cohorts": size.cohorts}
    facts = [number_of(things, count) for things, count in counts.items() if count]
    if size.since and size.until:
        facts.append(message("report.logs_span", since=size.since, until=size.until))
    return facts


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    style, script = ((_TEMPLATES / name).read_text("utf-8") for name in ("report.css", "report.js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    constants: dict[str, Any] = {
        "style": style,
        "script": script,
        "policy": policy,
        "rows_shown": ROWS_SHOWN,
        "message": message,
        "html_message": _html_message,
    }
    environment.globals.update(constants)
    return environment.get_template("page.html")


def _html_message(code: str, **values: object) -> str:
    """A message whose wording holds HTML tags. Its values stay text."""
    escaped = {name: v if isinstance(v, int) else escape(str(v)) for name, v in values.items()}
    return message(code, **escaped)


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
