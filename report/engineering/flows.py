"""Technical against technological failures, and readiness under a flow that changes by season."""

from ...messages import message
from ..kit import axes
from ..kit.blocks import MOST_CHARTS, MOST_ROWS, DataTable, SideBySide, Topic, not_drawn
from ..kit.charts import PENS, Chart, Series, ys
from ..kit.formats import unit_symbol
from ..kit.names import model_name
from ..kit.results import Record, Results
from ..kit.wording import Figure, amount, limited, percent

_CAUSES = "technical", "technological"
_PER = 1000  # units of usage
_ENDS = "", "_low", "_high"


def two_flows(results: Results) -> Topic:
    models = results.rows(
        "FROM model_readiness WHERE season = 'all' AND failures > 0 AND technical_rate IS NOT NULL"
        " ORDER BY technological_failures DESC, failures DESC, model",
        most=MOST_ROWS,
    )
    # A log that tells of no blockage has only one flow to draw.
    drawn = results.rows(
        "SELECT model FROM model_readiness WHERE season <> 'all' AND technical_rate IS NOT NULL"
        " GROUP BY model HAVING count(*) > 1 AND sum(technological_failures) > 0"
        " ORDER BY sum(technological_failures) DESC, model",
        most=MOST_CHARTS,
    )
    by_season = "(FROM model_readiness WHERE season <> 'all' AND technical_rate IS NOT NULL)"
    seasons = results.of_each(by_season, "model", (r.model for r in drawn), order="season")
    columns = {
        message("report_labels.model"): lambda r: Figure(model_name(r.model), _per(r)),
        message("report_flows.cause.technical"): lambda r: limited(*_flow(r, "technical")),
        message("report_flows.cause.technological"): lambda r: (
            limited(*_flow(r, "technological"))
            if r.technological_failures
            else Figure(message("report_flows.none_logged"), key=0)
        ),
        message("report_flows.technological_share"): lambda r: percent(
            (r.technological_failures or 0) / r.failures or None
        ),
        message("report_labels.readiness"): lambda r: percent(r.readiness, 4),
        message("report_flows.changing_flow"): lambda r: percent(r.changing_flow_readiness, 4),
    }
    title = message("report_flows.title")
    return Topic(
        title,
        DataTable(title, models, columns, source="model_readiness"),
        SideBySide(_chart(r.model, seasons[r.model]) for r in drawn),
        not_drawn(drawn, "most_technological", "model_readiness"),
        lead=message("report_flows.lead"),
        anchor="flows",
    )


def season_axis(seasons: list[Record]) -> axes.Axis:
    return axes.categories(message("report_labels.season"), [r.season for r in seasons])


def _per(model: Record) -> str:
    return message("report_flows.per", usage=amount(_PER), unit=unit_symbol(model.unit))


def _flow(row: Record, cause: str) -> tuple[float | None, float | None, float | None]:
    rates = (getattr(row, f"{cause}_rate{end}") for end in _ENDS)
    value, low, high = (rate and rate * _PER for rate in rates)
    return value, low, high


def _chart(model: str, seasons: list[Record]) -> Chart:
    series = []
    for pen, shift, cause in zip(PENS, (-0.06, 0.06), _CAUSES, strict=False):
        flows = [(n + shift, _flow(r, cause)) for n, r in enumerate(seasons)]
        line = [(x, value) for x, (value, _, _) in flows]
        series += [
            Series(
                "whiskers",
                [(x, end) for x, (_, *ends) in flows if None not in ends for end in ends],
                pen=pen,
            ),
            Series("line", line, message(f"report_flows.cause.{cause}"), pen),
            Series("dots", line, pen=pen),
        ]
    y = axes.linear(message("report_flows.failures", per=_per(seasons[0])), [0, *ys(*series)])
    return Chart(model_name(model), season_axis(seasons), y, series)
