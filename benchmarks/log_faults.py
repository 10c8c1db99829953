"""The ways in which real logs go wrong. Each changes the logs of a simulated fleet in place."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from known_fleet import LAST_YEAR, Fleet

HECTARES_AN_HOUR = 4

Fault = Callable[[Fleet], None]


def _year(rows: pd.DataFrame) -> pd.Series:
    return rows["date"].dt.year


def _keep(fleet: Fleet, kind: str, chosen: pd.Series | np.ndarray) -> None:
    fleet.logs[kind] = fleet.logs[kind][chosen].copy()


def _add(fleet: Fleet, kind: str, rows: pd.DataFrame) -> None:
    parts = [part for part in (fleet.logs[kind], rows) if len(part)] or [rows]
    fleet.logs[kind] = pd.concat(parts, ignore_index=True)


def failures_since_2023(fleet: Fleet) -> None:
    _keep(fleet, "failures", _year(fleet.failures) >= 2023)
    fleet.since = 2023


def failures_until_2023(fleet: Fleet) -> None:
    _keep(fleet, "failures", _year(fleet.failures) <= 2023)


def a_season_of_failures_lost(fleet: Fleet) -> None:
    _keep(fleet, "failures", _year(fleet.failures) != 2023)


def a_row_for_each_part(fleet: Fleet) -> None:
    named = fleet.failures[fleet.failures["component"].notna()]
    for part in ("bolt", "washer"):
        _add(
            fleet,
            "failures",
            named.assign(component=part, position=pd.array([None] * len(named), "Int64")),
        )


def order_numbers(fleet: Fleet) -> None:
    fleet.failures["record_id"] = [f"W{number}" for number in range(len(fleet.failures))]


def a_row_for_each_shift(fleet: Fleet) -> None:
    stops = fleet.failures
    start = stops["date"] + pd.to_timedelta(fleet.random.uniform(6, 18, len(stops)), "h").round(
        "min"
    )
    half = pd.to_timedelta(stops.pop("repair_hours") / 2, "h").dt.round("min")
    fleet.logs["failures"] = stops.assign(started_at=start, ended_at=start + half)
    _add(fleet, "failures", stops.assign(started_at=start + half, ended_at=start + 2 * half))


def repairs_in_both_logs(fleet: Fleet) -> None:
    named = fleet.failures[fleet.failures["component"].notna()]
    _add(fleet, "maintenance", named[["machine_id", "date", "component", "position"]])


def a_date_in_the_future(fleet: Fleet) -> None:
    kind = ("maintenance", "operations", "failures")[fleet.random.integers(3)]
    booked = pd.DataFrame(
        {"machine_id": ["m0"], "date": pd.to_datetime([f"{LAST_YEAR + 1}-08-15"])}
    )
    _add(fleet, kind, booked.assign(hours=8) if kind == "operations" else booked)


def readings_copied_forward(fleet: Fleet) -> None:
    work = fleet.operations
    block = (np.arange(len(work)) // 12).astype(int)
    is_copied = (fleet.random.random(block.max() + 1) < 0.3)[block] & (
        np.arange(len(work)) % 12 > 0
    )
    is_edge = (work["machine_id"] != work["machine_id"].shift()) | (
        work["machine_id"] != work["machine_id"].shift(-1)
    )
    work["hour_meter"] = work["meter"].round(1).mask(is_copied & ~is_edge).ffill()
    del work["hours"]


def few_machines_log_hectares(fleet: Fleet) -> None:
    work = fleet.operations
    work["area_ha"] = (HECTARES_AN_HOUR * work["hours"]).where(
        work["machine_id"].isin(["m0", "m1"])
    )
    fleet.components["life_unit"] = "ha"


def machines_sold(fleet: Fleet) -> None:
    fleet.sold = [f"m{number}" for number in range(12, 20)]
    for kind in ("operations", "failures"):
        rows = fleet.logs[kind]
        _keep(fleet, kind, ~(rows["machine_id"].isin(fleet.sold) & (_year(rows) == LAST_YEAR)))


def a_season_of_operations_lost(fleet: Fleet) -> None:
    _keep(fleet, "operations", _year(fleet.operations) != 2023)


def half_a_season_of_operations_lost(fleet: Fleet) -> None:
    _keep(fleet, "operations", ~fleet.operations["date"].between("2023-07-01", "2023-12-31"))


def orders_closed_next_spring(fleet: Fleet) -> None:
    stops = fleet.failures
    stops["started_at"] = stops["date"] + pd.Timedelta(hours=9)
    stops["ended_at"] = stops["started_at"] + pd.to_timedelta(
        stops.pop("repair_hours"), "h"
    ).dt.round("min")
    spring = pd.to_datetime((_year(stops) + 1).astype(str) + "-04-15 12:00")
    stops["ended_at"] = stops["ended_at"].mask(fleet.random.random(len(stops)) < 0.02, spring)


def readings_only_on_orders(fleet: Fleet) -> None:
    fleet.failures["hour_meter"] = fleet.failures["meter"].round() + fleet.random.choice([0, 3000])
    _keep(fleet, "operations", np.zeros(len(fleet.operations), bool))


def quantity_blank(fleet: Fleet) -> None:
    del fleet.components["quantity"], fleet.failures["position"]


def set_quantity_blank(fleet: Fleet) -> None:
    del fleet.maintenance["quantity"]


def dated_at_season_end(fleet: Fleet) -> None:
    work, stops = fleet.operations, fleet.failures
    stops["date"] = _year(stops).map(work.groupby(_year(work))["date"].max())


def one_reading_a_year(fleet: Fleet) -> None:
    read = (
        fleet.season_ends.loc[:, :LAST_YEAR]
        .assign(start=0)
        .rename(columns={"start": LAST_YEAR - fleet.design.seasons})
    )
    rows = read.rename_axis("machine_id").reset_index().melt("machine_id", value_name="hour_meter")
    rows["date"] = pd.to_datetime(rows.pop("variable").astype(str) + "-12-31")
    fleet.logs["operations"] = rows.round(1)
    fleet.machines["commissioned_on"] = f"{LAST_YEAR - fleet.design.seasons}-12-01"


def short_or_long_repairs_untimed(fleet: Fleet) -> None:
    hours = fleet.failures["repair_hours"]
    is_short = fleet.random.random() < 0.5
    fleet.failures["repair_hours"] = hours.mask(
        hours < hours.median() if is_short else hours > hours.quantile(0.9)
    )


def survivors_rejected(fleet: Fleet) -> None:
    lives = fleet.design.scale * fleet.random.weibull(fleet.design.shape, 300)
    failed = lives < 0.7 * fleet.design.scale
    given = pd.DataFrame({"usage": np.where(failed, lives.round(), np.nan), "failed": failed})
    fleet.logs = {"lifetimes": given}


def a_fifth_of_dates_unreadable(fleet: Fleet) -> None:
    stops = fleet.failures
    stops["date"] = (
        stops["date"].dt.strftime("%Y-%m-%d").mask(fleet.random.random(len(stops)) < 0.2, "spring")
    )


def one_machine_unlogged(fleet: Fleet) -> None:
    _keep(fleet, "failures", fleet.failures["machine_id"] != "m0")


def logging_grows_thorough(fleet: Fleet) -> None:
    written = 1 - 0.125 * (LAST_YEAR - _year(fleet.failures))
    _keep(fleet, "failures", fleet.random.random(len(written)) < written)


def renamed_in_2024(fleet: Fleet) -> None:
    stops = fleet.failures
    stops["component"] = stops["component"].mask(
        stops["component"].notna() & (_year(stops) >= 2024), "spring leg"
    )


def fourteen_positions_listed(fleet: Fleet) -> None:
    fleet.components["quantity"] = 14


def half_unwritten_since_2024(fleet: Fleet) -> None:
    is_written = fleet.random.random(len(fleet.failures)) < 0.5
    _keep(fleet, "failures", is_written | (_year(fleet.failures) < 2024))


def a_few_cells_blank_or_unreadable(fleet: Fleet) -> None:
    stops, (untimed, undated) = fleet.failures, fleet.random.random((2, len(fleet.failures)))
    stops["repair_hours"] = stops["repair_hours"].mask(untimed < 0.1)
    stops["date"] = stops["date"].dt.strftime("%Y-%m-%d").mask(undated < 0.02, "spring")


def three_of(*faults: Fault) -> Fault:
    def mix(fleet: Fleet) -> None:
        for index in sorted(fleet.random.choice(len(faults), 3, replace=False)):
            faults[index](fleet)

    return mix
