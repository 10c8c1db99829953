"""Writes the reference pages that come from the declarations. Run it with `make docs`."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from pydantic.fields import FieldInfo

from fieldready.flows.graph import GRAPH
from fieldready.schemas.inputs import INPUTS
from fieldready.schemas.results import CHAPTERS, RESULTS
from fieldready.schemas.settings import Settings
from fieldready.schemas.settings.base import Block
from fieldready.schemas.settings.loading import blocks_in, keys_of
from fieldready.schemas.settings.studies import StudySettings
from fieldready.schemas.table import Column, Table
from fieldready.tasks.tables import GATHERED

NOTE = "<!-- Generated from schemas/ by `make docs`. Edit the declarations, not this page. -->"


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def _meaning(column: Column) -> str:
    choices = ", ".join(f"`{choice}`" for choice in column.choices)
    return f"{column.meaning}: {choices}" if choices else column.meaning


def _input(table: Table) -> Iterator[str]:
    yield f"\n## {table.name}\n\n{table.meaning}\n\n| column | type | meaning |\n|---|---|---|"
    for column in table.columns:
        name = f"**{column.name}**" if column.required else column.name
        yield _row(name, column.type, _meaning(column))


def columns_page() -> Iterator[str]:
    yield f"""# Input columns

{NOTE}

Any one of these kinds of input alone gives what can be had from it. **Bold** columns
are required. [Reading files](reading-files.md) has the formats and the other headers that are
understood, and [From logs to lives](logs-to-lives.md) what is made of the rows."""
    for table in INPUTS.values():
        yield from _input(table)


def _result(table: Table) -> Iterator[str]:
    key = f" One row per {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    yield f"\n### {table.name}\n\n{table.meaning}{key}\n"
    yield "| column | type | meaning |\n|---|---|---|"
    names = set(table.column_names)
    for column in table.columns:
        estimate, _, side = column.name.rpartition("_")
        if side not in ("low", "high") or estimate not in names:
            limits = " ±" if f"{column.name}_low" in names else ""
            yield _row(column.name + limits, column.type, _meaning(column))
    if table.example_query:
        yield f"\n```sql\n{table.example_query}\n```"


def results_page() -> Iterator[str]:
    yield f"""# Result tables

{NOTE}

`results.duckdb` opens in any DuckDB client from 1.0 on; open it read-only. `fieldready query SQL`
and `fieldready export DIR` read it too. Every table and column carries its meaning as a comment.
DuckDB 1.0 alone cannot read a column in which every list is empty, as may be in `questions` and
`reading_decisions`.

A column `x` marked ± has confidence limits in `x_low` and `x_high`. What cannot be estimated is
NULL, as is a limit that the data leave open. **Read `status` before using a number**: anything
other than `ok` comes with a `note` that says why.
"""
    for chapter, tables in CHAPTERS.items():
        yield f"- {chapter}: " + ", ".join(f"[{table.name}](#{table.name})" for table in tables)
    for chapter, tables in CHAPTERS.items():
        yield f"\n## {chapter}"
        for table in tables:
            yield from _result(table)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    return "" if default in (None, [], {}, ()) else f"`{json.dumps(default, default=str)}`"


def _block(block: type[Block], path: str, seen: set[type[Block]]) -> Iterator[str]:
    seen.add(block)
    fields = keys_of(block)
    if not path:  # the studies last, as fewest users need them
        fields = dict(sorted(fields.items(), key=lambda item: item[0] in keys_of(StudySettings)))
    yield f"\n## {f'`{path}`' if path else 'Top level'}\n"
    yield "| key | default | meaning |\n|---|---|---|"
    for key, field in fields.items():
        yield _row(key, _default(field), field.description or "")
    for key, field in fields.items():
        for inner in blocks_in(field.annotation):
            if inner not in seen:
                yield from _block(inner, f"{path}.{key}".lstrip("."), seen)


def settings_page() -> Iterator[str]:
    yield f"""# Settings

{NOTE}

`fieldready.toml` lies in the workspace, and is optional. An unknown key is an error that suggests
the nearest known one. Top-level keys must stand above every `[heading]`. The file may be up to
1 MB long, and nested up to 64 levels deep."""
    yield from _block(Settings, "", set())


def _diagram() -> Iterator[str]:
    """Each stage with its steps. An arrow names the tables that one stage takes from another."""
    stage_of = {step: step.work.__module__.split(".")[2] for step in GRAPH}
    yield "```mermaid\nflowchart TD"
    for stage in dict.fromkeys(stage_of.values()):
        steps = "<br>".join(step.name for step in GRAPH if stage_of[step] == stage)
        yield f'    {stage}["<b>{stage}/</b><br>{steps}"]'
    handed: dict[tuple[str, str], set[str]] = defaultdict(set)
    for step, needs in GRAPH.items():
        for need in needs:
            if stage_of[need] != stage_of[step]:
                tables = set(need.writes) & set(step.reads) - set(GATHERED)
                handed[stage_of[need], stage_of[step]] |= {table.name for table in tables}
    for (source, target), names in handed.items():
        label = f"{len(names)} tables" if len(names) > 8 else "<br>".join(sorted(names))
        if names:
            yield f'    {source} -- "{label}" --> {target}'
    yield "```\n\n| step | writes |\n|---|---|"
    for step in GRAPH:
        names = (f"**{t.name}**" if t.name in RESULTS else t.name for t in step.writes)
        yield _row(f"{stage_of[step]}/ `{step.name}`", ", ".join(names))


def architecture_page() -> Iterator[str]:
    """Only the part between the two markers is generated."""
    text = Path(__file__).with_name("architecture.md").read_text("utf-8")
    start, end = "<!-- Generated from the steps by `make docs`. -->", "<!-- End. -->"
    yield text[: text.index(start)] + start
    yield from _diagram()
    yield text[text.index(end) :].rstrip()


PAGES = {
    "architecture.md": architecture_page,
    "columns.md": columns_page,
    "results.md": results_page,
    "settings.md": settings_page,
}


def text_of(page: str) -> str:
    return "\n".join(PAGES[page]()) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        Path(__file__).with_name(name).write_text(text_of(name), encoding="utf-8")
