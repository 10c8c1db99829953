"""Answers that a release has stored hold in every later one. answers_1.2.toml is from 1.2."""

import re
import shutil
from datetime import date
from pathlib import Path

from fieldready.warehouse.answers import settings_and_answers
from support import Stepwise, make_workspace, rows

STORED = Path(__file__).with_name("answers_1.2.toml")
JOURNAL = """Date,Who,Where,Order type,Fault,Qa
01/04/2025,AB,North,X1,hose burst,90
02/04/2025,AB,South,X2,belt,120
03/05/2025,CD,North,X1,bearing seized,60
04/06/2025,AB,South,X1,belt torn,150"""


def test_stored_answers_keep_their_ids_and_their_effect(tmp_path):
    workspace = make_workspace(tmp_path, journal=JOURNAL)
    shutil.copy(STORED, workspace.answers)
    settings, answers = settings_and_answers(workspace)
    stored_ids = re.findall(r"(?m)^# (\w{8}):", STORED.read_text("utf-8"))
    assert [answer.question_id for answer in answers] == stored_ids
    assert settings.lead_days == 21

    stops = rows(Stepwise(workspace), "SELECT machine_id, date, planned FROM stops ORDER BY date")
    assert stops == [
        ("North", date(2025, 4, 1), False),
        ("South", date(2025, 4, 2), True),
        ("North", date(2025, 5, 3), False),
        ("South", date(2025, 6, 4), False),
    ]
