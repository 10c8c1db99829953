"""Doubts about how many parts the logs took off."""

import pytest

from support import daily_hours, logs_of, rows


def test_a_write_off_that_repeats_the_journal(tmp_path):
    logs = logs_of(
        tmp_path,
        operations=daily_hours("A", days=30),
        repairs="machine,date,work done,repair hours\n"
        "A,2025-04-03,replaced 6 tines,2\nA,2025-04-09,replaced belt,1\nA,2025-04-20,new hose,1",
        act="machine,date,part,qty,cost\nA,2025-04-30,Tine,6,600",
    )
    found = "SELECT share FROM doubts WHERE code = 'parts_in_two_logs'"
    assert rows(logs, found) == [(1 / 4,)]
    asked = "SELECT about, assumed FROM questions WHERE kind = 'same_repairs'"
    assert rows(logs, asked) == [(["repairs.csv", "act.csv"], "no")]


def test_quantities_that_could_not_be_read(tmp_path):
    logs = logs_of(
        tmp_path,
        machines="machine_id,model\nA,M",
        components="model,component,quantity\nM,tine,48\nM,belt,1",
        operations=daily_hours("A"),
        failures="machine_id,date,component,quantity\nA,2025-04-02,tine,several\n"
        "A,2025-04-04,tine,3\nA,2025-04-05,tine,\nA,2025-04-06,tine,a few\nA,2025-04-07,belt,",
    )
    found = "SELECT share, is_material FROM doubts WHERE code = 'quantity_unread'"
    assert rows(logs, found) == [(pytest.approx(2 / 6), True)]  # of the six tines that count
