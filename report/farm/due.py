"""The services and planned replacements that are due, and the failures to expect."""

from ...messages import message
from ..kit.blocks import MOST_ROWS, Columns, DataTable, Fold, Section, Text
from ..kit.formats import day
from ..kit.names import known_model
from ..kit.results import Record, Results
from ..kit.wording import Figure, amount, listed, money, on_meter

PLANNED = "(FROM work_due WHERE usage_left IS NOT NULL OR due_on IS NOT NULL)"
SOONEST_FIRST = "is_overdue DESC NULLS LAST, due_on NULLS LAST, usage_left, machine_id, component"
LIKELY = "(FROM work_due WHERE expected_failures >= 0.05)"
COSTLIEST_FIRST = "expected_cost DESC NULLS LAST, expected_failures DESC, machine_id, component"


def work_due(results: Results) -> Section:
    jobs = results.rows(f"FROM {PLANNED} ORDER BY {SOONEST_FIRST}", most=MOST_ROWS)
    likely = results.rows(f"FROM {LIKELY} ORDER BY {COSTLIEST_FIRST}", most=MOST_ROWS)
    machine = {message("report_labels.machine"): lambda r: _machine(results, r)}
    title = message("report_farm.work_due")
    days = results.settings.get("horizon_days", 0)
    failures = Fold(
        message("report_farm.likely_failures"),
        failures_table(likely, machine),
        lead=message("report_farm.likely_in_a_year")
        if days == 365
        else message("report_farm.likely_failures_lead", count=days),
    )
    failures.is_open = not jobs
    return Section(
        title,
        jobs_table(jobs, machine),
        Text(_unplaced(results) if jobs else "", "aside"),
        failures,
        lead=message("report_farm.due_lead") if jobs else "",
        anchor="due",
    )


def _unplaced(results: Results) -> str:
    machines = results.rows("FROM work_due WHERE status = 'no_service_logged' ORDER BY machine_id")
    names = listed([r.machine_id for r in machines], 6)
    return names and message("report_farm.no_service_logged", machines=names)


def _machine(results: Results, job: Record) -> Figure:
    return Figure(
        job.machine_id, known_model(job.model), link=results.cards.get(job.machine_id, "")
    )


def jobs_table(jobs: list[Record], first_columns: Columns) -> DataTable:
    when = message("report_farm.when")
    columns = {
        **first_columns,
        message("report_farm.work"): lambda r: (
            message("report_farm.replace", part=r.component)
            if r.component
            else r.service or message("report_farm.service")
        ),
        when: _when,
        message("report_farm.left_to_run"): lambda r: (
            None if r.is_overdue else on_meter(r.usage_left, r.unit)
        ),
        message("report_farm.due_at"): lambda r: on_meter(r.due_at_usage, r.unit),
    }
    title = message("report_farm.work_due")
    return DataTable(title, jobs, columns, source="work_due", sorted_by=when, rows_shown=10)


def failures_table(parts: list[Record], first_columns: Columns) -> DataTable:
    expected, cost = message("report_labels.failures_expected"), message("costs.expected_cost")
    columns = {
        **first_columns,
        message("report_labels.part"): lambda r: r.component,
        expected: lambda r: amount(round(r.expected_failures, 1), digits=2),
        cost: lambda r: money(r.expected_cost, r.currency, rough=True),
    }
    title = message("report_farm.likely_failures")
    return DataTable(title, parts, columns, source="work_due", sorted_by=cost, rows_shown=10)


def _when(job: Record) -> Figure:
    if job.is_overdue and job.usage_left is not None:
        late = on_meter(abs(job.usage_left), job.unit)
        return Figure(message("report_farm.overdue_by", usage=late), key=0, style="alert")
    if job.is_overdue and job.due_on:
        since = message("report_farm.overdue_since", date=day(job.due_on))
        return Figure(since, key=0, style="alert")
    return Figure(day(job.due_on), key=job.due_on.toordinal()) if job.due_on else Figure()
