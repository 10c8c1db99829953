"""Whatever the logs hold, a run publishes valid results that add up, or says what is wrong."""

import random
from datetime import date, timedelta

import pytest

from support import make_workspace, rows, run


def random_logs(seed):
    draw = random.Random(seed)
    machines = [f"M{n}" for n in range(draw.choice([1, 3, 8]))]
    days = draw.choice([3, 60, 1500])

    def day():
        return date(2021, 6, 1) + timedelta(draw.randrange(days))

    def table(n_rows, required, optional):
        columns = required | {name: cell for name, cell in optional.items() if draw.random() < 0.6}
        lines = []
        for _ in range(n_rows):
            on = day()
            cells = (
                cell(on) if name in required or draw.random() < 0.7 else ""
                for name, cell in columns.items()
            )
            lines.append(",".join(map(str, cells)))
        return "\n".join([",".join(columns), *lines])

    def one_of(*values):
        return lambda on: draw.choice(values)

    def meter(on):
        return draw.choice([0, 3, 3, 3, 3, 3, 3, 40]) * (on - date(2021, 5, 1)).days

    dated = {"machine_id": one_of(*machines), "date": str}
    part = one_of("pump", "tine", "engine", "oil")
    work = {
        "record_id": one_of("W1", "W2", "W3"),
        "component": part,
        "position": one_of(1, 2, 3),
        "quantity": one_of(1, 1, 2, 20),
        "hour_meter": meter,
        "started_at": lambda on: f"{on} {draw.choice(['00', '08', '09'])}:00",
        "ended_at": lambda on: f"{on + timedelta(draw.choice([0, 0, 1, 200]))} 09:00",
        "cost": one_of(0, 12, -5, "$7"),
    }
    hours = one_of(0, 0.5, 2, 2, 30, 5000)
    logs = {
        "failures": table(
            draw.choice([0, 2, 60]),
            dated,
            work
            | {
                "repair_hours": hours,
                "waiting_hours": hours,
                "failed_quantity": one_of(0, 1),
                "action": one_of("replaced", "repaired", "adjusted"),
                "cause": one_of("technical", "technological"),
                "detected_by": one_of("onboard", "operator"),
            },
        ),
        "maintenance": table(draw.choice([1, 30]), dated, work | {"duration_hours": hours}),
        "operations": table(
            draw.choice([2, 200]),
            dated | {draw.choice(["hours", "area_ha"]): one_of(0, 5, 8)},
            {"hour_meter": meter, "date_from": lambda on: on - timedelta(draw.choice([0, 0, 40]))},
        ),
        "machines": table(
            len(machines),
            {"machine_id": one_of(*machines), "model": one_of("A", "A", "B")},
            {
                "commissioned_on": one_of("2015-01-01", "2021-05-01"),
                "retired_on": one_of("2024-01-01"),
            },
        ),
        "components": table(
            4,
            {"model": one_of("A", "B"), "component": part},
            {
                "quantity": one_of(1, 4, 20),
                "life_unit": one_of("h", "ha", "days"),
                "monitored": one_of("yes", "no"),
                "replace_every": one_of(0, 50, 900),
                "part_cost": one_of(0, 10),
                "component_type": one_of("part", "assembly", "consumable"),
            },
        ),
    }
    kept = {kind: text for kind, text in logs.items() if draw.random() < 0.8}
    return kept | {"anchor": "machine_id,model\nZ,A"}


@pytest.mark.parametrize("seed", range(3))
def test_random_logs_publish_results_that_add_up(tmp_path, seed):
    workspace = make_workspace(tmp_path, "downtime_cost_per_hour = 10", **random_logs(seed))
    run(workspace)
    counted = "SELECT coalesce(sum(failures), 0) FROM machine_readiness WHERE season = 'all'"
    watched = "SELECT count(*) FROM stops WHERE is_watched AND NOT planned"
    assert rows(workspace, counted) == rows(workspace, watched)
    assert rows(workspace, "FROM lives WHERE entry > usage") == []
    assert rows(workspace, "FROM life_fits WHERE status = 'not_fitted'") == []
    assert rows(workspace, "FROM spares_forecast WHERE status = 'not_fitted'") == []
    assert rows(workspace, "FROM work_due WHERE is_overdue AND usage_left >= 0") == []
