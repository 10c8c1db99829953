"""Shows the first few of the things to do, and what was looked for and not found."""

from ...messages import either, message
from ..kit.blocks import Finding
from ..kit.results import Record, Results
from ..kit.wording import amount, money

_MOST_ACTIONS = 5
# The part of the page that has the evidence for each kind.
_ANCHORS = {
    "worse_machine": "machines",
    "replacement": "replacement",
    "overdue": "due",
    "order": "order",
    "repeated_failure": "parts",
    "worsening": "trends",
    "group_effect": "groups",
    "rejected_rows": "rejected",
}


def things_to_do(results: Results) -> list[Finding]:
    actions = results.rows(f"FROM actions WHERE rank <= {_MOST_ACTIONS} ORDER BY rank")
    return [Finding(r.headline, r.evidence, _ANCHORS[r.kind], _worth(r)) for r in actions]


def _worth(action: Record) -> str:
    if (action.at_stake or 0) >= 1:
        return money(action.at_stake, action.currency, rough=True).text
    return amount(action.downtime_hours, "h", 2).text if (action.downtime_hours or 0) >= 1 else ""


def all_clear(results: Results) -> str:
    """What was tested for, and not found."""
    tested = results.first(
        """
        SELECT
            (SELECT bool_or(flagged) FROM machine_ranking WHERE status = 'ok') AS worse,
            (SELECT bool_or(trend = 'worsening') FROM failure_trends WHERE status = 'ok') AS trend,
            (SELECT bool_or(flagged) FROM group_effects WHERE p_value IS NOT NULL) AS groups
        """
    )
    not_found = "_".join(test for test, found in vars(tested).items() if found is False)
    if not not_found:
        return ""
    attributes = either(results.settings.get("group_by", []))
    return message(f"report_findings.all_clear.{not_found}", attributes=attributes)
