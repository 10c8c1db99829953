import random

import pytest

from support import shared_data


@pytest.mark.parametrize("header", ["unit", "engine", "Loader", "machine_id"])
def test_ages_at_repeated_failures_are_histories_under_any_id(read, header):
    ages = {"A": (400, 1500, 2300, 3100), "B": (700, 1300, 2600), "C": (900, 1700, 3900)}
    lines = [f"{m},{age},1" for m, own in ages.items() for age in own]
    sheet = read("\n".join([f"{header},hours,event", *lines, "A,4000,0", "B,3800,0", "C,4200,0"]))
    assert (sheet.kind, set(sheet["machine_id"]), set(sheet["unit"])) == (
        "histories",
        {*ages},
        {"h"},
    )


def test_the_loaders_need_no_settings(case):
    (sheet,) = case("repeat-failures-by-hours", "loaders.csv")
    ends = [row["usage"] for row in sheet.data if not row["failed"]]
    assert (sheet.kind, sum(sheet["failed"]), sum(ends)) == ("histories", 14, 12000)


@pytest.mark.parametrize("source", [{}, {"kind": "histories"}, {"kind": "failures"}])
def test_valve_seats(read, source):
    sheet = read(shared_data("valveSeat.csv").read_bytes(), **source)
    assert (sheet.kind, sum(sheet["failed"]), len(set(sheet["machine_id"]))) == (
        "histories",
        48,
        41,
    )


@pytest.mark.parametrize(
    ("header", "name", "source", "unit"),
    [
        ("Машина;Мотогодини", "відмови.csv", {}, "h"),
        ("machine_id;odometer", "failures.csv", {}, "km"),
        ("unit;hours", "log.csv", {"kind": "failures"}, "h"),
        (
            "Asset;SMU at stop",
            "log.csv",
            {"kind": "failures", "columns": {"hour_meter": "SMU at stop"}},
            "h",
        ),
    ],
)
def test_failures_with_a_meter_and_no_dates_are_histories(read, header, name, source, unit):
    sheet = read(f"{header}\nA;400\nA;900\n", name, **source)
    assert (sheet.kind, sheet["usage"], sheet["failed"]) == ("histories", [400, 900], [True, True])
    assert sheet["unit"] == [unit, unit]


def test_dates_under_an_unknown_header_are_not_passed_over(read):
    sheet = read("machine_id,Wann,hour_meter\nA,2025-05-01,400\n", "failures.csv")
    assert (sheet.kind, sheet.of("date")) == ("failures", [("2025-05-01",)])
    assert sheet.warnings == ["told_by_values"]


@pytest.mark.parametrize("name", ["log.csv", "failures.csv"])
def test_simulated_lives_of_parts_on_machines_stay_lifetimes(read, name):
    draw = random.Random(1)
    for _ in range(15):
        lines = []
        for machine in range(draw.randint(3, 12)):
            left = 3000.0
            while (life := draw.weibullvariate(1500, 1.5)) < left:
                lines.append(f"M{machine},{life:.0f},1")
                left -= life
            lines.append(f"M{machine},{left:.0f},0")
        assert read("\n".join(["machine_id,hours,event", *lines]), name).kind == "lifetimes"
