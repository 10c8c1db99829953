"""What the three kinds of design study show alike."""

from ...messages import message
from ..kit.blocks import DataTable, Fold, Text
from ..kit.results import Record, Results
from ..kit.wording import Figure, amount, hours


def rows_of(results: Results, table: str, name: str, order: str = "name") -> list[Record]:
    return results.rows(f"FROM {table} WHERE name = ? ORDER BY {order}", name)


def inputs_of(study: Record) -> Text:
    return Text(study.inputs, "aside", message("report_labels.lead_in.inputs"))


def against_the_log(results: Results, study: str, name: str) -> Fold:
    """The study's predictions beside the log's counts. Open if the log contradicts any."""
    order = "status <> 'contradicted', basis = 'source', kind, item"
    checks = [r for r in rows_of(results, "study_checks", name, order) if r.study == study]

    def logged(r: Record) -> Figure:
        if r.basis == "at_most" and r.logged:
            return Figure(message("report.at_most", high=amount(r.logged)), key=r.logged)
        return amount(r.logged)

    columns = {
        message("report_studies.counted"): lambda r: Figure(
            r.item, message(f"report_studies.check.{'source' if r.basis == 'source' else r.kind}")
        ),
        message("report_studies.hours_logged"): lambda r: hours(r.hours),
        message("report_studies.implied"): lambda r: amount(
            round(r.expected) if (r.expected or 0) >= 10 else r.expected, digits=2
        ),
        message("report_studies.in_the_log"): logged,
    }
    title = message("report_studies.against_the_log")
    table = DataTable(title, checks, columns, source="study_checks")
    fold = Fold(title, table, lead=message("report_studies.against_the_log_lead"))
    fold.is_open = any(r.status == "contradicted" for r in checks)
    return fold
