"""Logs that are marked and asked about, and are right once the question is answered."""

import pytest
from calibrate_logs import write_logs
from untidy_logs import SCENARIOS

from fieldready.schemas.questions import Question
from fieldready.warehouse.answers import record_answer
from fieldready.warehouse.workspace import Workspace
from support import Stepwise, one_row, rows

CASES = {  # by model: the start of the scenario's title, its doubt, its question and the answer
    "Renamed": ("A part has a new name", "part_renamed", ["tine", "spring leg"], "yes"),
    "Listed": ("14 positions", "positions_unused", ["quantity", "Listed/tine", "14"], "4"),
    "Used": ("Second-hand", "first_parts_shorter", ["bought_used", "Used"], "yes"),
}
FIT = "FROM life_fits WHERE distribution = 'weibull' AND cohort = '{}/tine'"


@pytest.fixture(scope="module")
def before_and_after(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("asked"))
    fleets = {
        model: next(own for own in SCENARIOS if own.title.startswith(title)).fleet(1)
        for model, (title, *_) in CASES.items()
    }
    write_logs(fleets, workspace.logs)
    logs = Stepwise(workspace)
    before = {model: one_row(logs, FIT.format(model)) for model in CASES}
    asked = {tuple(row["about"]): row for row in logs.query("FROM questions").to_pylist()}
    for _, _, about, choice in CASES.values():
        record_answer(workspace, Question.of_row(asked[tuple(about)]), choice)
    return before, Stepwise(workspace), fleets


@pytest.mark.parametrize("model", CASES)
def test_an_answer_takes_the_mark_off_and_puts_the_life_right(before_and_after, model):
    before, logs, fleets = before_and_after
    doubt, after = CASES[model][1], one_row(logs, FIT.format(model))
    assert before[model]["status"] != "ok"
    assert not rows(logs, f"FROM doubts WHERE code = '{doubt}' AND cohort LIKE '{model}/%'")
    assert after["status"] == "ok"
    assert after["b10_low"] < fleets[model].truth()["b10"] < after["b10_high"]
