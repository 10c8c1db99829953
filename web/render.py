"""Fills the page's templates, which share the report's blocks and look."""

import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment

from ..report.kit.blocks import sentence_case
from ..report.kit.formats import day
from ..report.page import TEMPLATES as REPORT_TEMPLATES
from ..report.page import html_environment
from ..schemas.plain_text import without_controls
from ..tasks.read.limits import FILE_BYTES
from .tables import role_name

TEMPLATES = Path(__file__).with_name("templates")
ASSETS = {
    "report.css": (REPORT_TEMPLATES, "text/css"),
    "report.js": (REPORT_TEMPLATES, "text/javascript"),
    "local.css": (TEMPLATES, "text/css"),
    "local.js": (TEMPLATES, "text/javascript"),
    "icon.svg": (TEMPLATES, "image/svg+xml"),
}
_FOR_THE_TERMINAL = re.compile(r"fieldready [a-z]|\[\[sources]]|text_readings")


class View(NamedTuple):
    template: str
    values: dict[str, Any]


def render(template: str, values: dict[str, Any]) -> str:
    html = _environment().get_template(f"{template}.html").render(values)
    # A file's name need not be valid Unicode.
    return without_controls(html).encode(errors="replace").decode()


def without_commands(text: str) -> str:
    """A message less its advice to type a command or write a block of settings."""
    first, *others = re.split(r"(?<=[.?!])(?=\s+[^\sa-zа-яіїє])", text)
    return first + "".join(own for own in others if not _FOR_THE_TERMINAL.search(own))


@cache
def _environment() -> Environment:
    environment = html_environment(TEMPLATES, most_bytes=FILE_BYTES)
    environment.filters |= {
        own.__name__: own for own in (day, role_name, sentence_case, without_commands)
    }
    return environment
