"""The ranking of things to do, against sums that are worked out here."""

from datetime import date, timedelta

from pytest import approx

from support import daily_hours, logs_of, one_row, rows

MACHINES = "ABCDEFGH"


def fleet(folder, retired_on=""):
    """A fails 30 times, and each of the others 4 times. A failure costs 100 and takes 2 h."""
    days = {name: range(1 + n, 180, 6 if name == "A" else 45) for n, name in enumerate(MACHINES)}
    failures = [
        f"{name},{date(2025, 4, 1) + timedelta(day)},belt,2,100"
        for name in MACHINES
        for day in days[name]
    ]
    register = [f"{name},M,{retired_on if name == 'A' else ''}" for name in MACHINES]
    return logs_of(
        folder,
        'currency = "EUR"\ndowntime_cost_per_hour = 50',
        machines="\n".join(["machine_id,model,retired_on", *register]),
        operations=daily_hours(*MACHINES, days=180),
        failures="\n".join(["machine_id,date,component,repair_hours,cost", *failures]),
    )


def test_a_machine_that_fails_too_often_has_its_excess_at_stake(tmp_path):
    logs = fleet(tmp_path)
    [(ratio,)] = rows(logs, "SELECT rate_ratio FROM machine_ranking WHERE flagged")
    first = one_row(logs, "FROM actions WHERE rank = 1")
    assert (first["kind"], first["subject"], first["currency"]) == ("worse_machine", "A", "EUR")
    assert first["at_stake"] == approx(30 * (100 + 2 * 50) * (1 - 1 / ratio), abs=0.01)
    assert first["headline"] == "Find out why A fails so often."


def test_a_machine_that_has_gone_is_nothing_to_do(tmp_path):
    logs = fleet(tmp_path, retired_on="2025-09-28")
    assert rows(logs, "SELECT machine_id FROM machine_ranking WHERE flagged") == [("A",)]
    assert not rows(logs, "FROM actions WHERE kind = 'worse_machine'")
