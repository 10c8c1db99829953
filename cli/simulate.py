"""Writes the logs of a simulated fleet, with the true parameters beside them."""

import json
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from ..messages import message
from ..models.fleet.simulation import (
    REPAIR_LOG_SIGMA,
    SHOCK_CV,
    MachineModel,
    Part,
    draw_removals,
    draw_repair_hours,
)
from ..models.numerics.arrays import Floats, Integers
from ..schemas.inputs import INPUTS
from ..warehouse.database import connect, literal
from ..warehouse.workspace import Workspace

LAST_SEASON = 2025  # fixed, so that a seed always gives the same files
TRUTH_FILE = "true_parameters.json"
_DETECTION_CHANCE = 0.9  # that the control reports the failure of a monitored part
_BLOCKAGE_CV = 0.4  # how much machines, with their fields and drivers, differ in blockages
_SERVICE_EVERY_HOURS = 250


def standard_models() -> list[MachineModel]:
    text = Path(__file__).with_name("simulated_models.toml").read_text(encoding="utf-8")
    return [
        MachineModel(**model | {"parts": [Part(**part) for part in model["parts"]]})
        for model in tomllib.loads(text)["models"]
    ]


def simulate_fleet(
    workspace: Workspace,
    *,
    machines: int,
    seasons: int,
    seed: int,
    models: Sequence[MachineModel] | None = None,
) -> None:
    models = models or standard_models()
    random = np.random.default_rng(seed)
    years = range(LAST_SEASON - seasons + 1, LAST_SEASON + 1)
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    blockage_rates = {}
    for index, model in enumerate(models[:machines]):
        fleet = SimulatedFleet(random, model, len(range(index, machines, len(models))), years)
        for kind, rows in fleet.tables().items():
            tables[kind].append(rows)
        blockage_rates |= dict(zip(fleet.ids, fleet.blockage_rates.tolist(), strict=True))
    write_logs(workspace, tables)
    drawn_from = [asdict(model) for model in models[:machines]]
    write_truth(workspace, seed, models=drawn_from, blockages_an_hour_by_machine=blockage_rates)


def write_logs(workspace: Workspace, tables: dict[str, list[pd.DataFrame]]) -> None:
    """Writes a CSV file of each kind, and empties `tables` as it goes, to free their memory."""
    workspace.logs.mkdir(parents=True, exist_ok=True)
    with connect() as connection:
        for kind in list(tables):
            connection.register("rows", pd.concat(tables.pop(kind)))
            dates = [c.name for c in INPUTS[kind].columns if c.type == "date"]
            rows = connection.table("rows")
            columns = ", ".join(f"{c}::DATE AS {c}" if c in dates else c for c in rows.columns)
            target = literal(str(workspace.logs / f"simulated_{kind}.csv"))
            connection.execute(f"COPY (SELECT {columns} FROM rows) TO {target}")


def write_truth(workspace: Workspace, seed: int, **parameters: object) -> None:
    truth = {
        "note": message("terminal.simulation_note"),
        "seed": seed,
        "repair_log_sigma": REPAIR_LOG_SIGMA,
        "shock_cv": SHOCK_CV,
        "detection_chance_if_monitored": _DETECTION_CHANCE,
        **parameters,
    }
    (workspace.root / TRUTH_FILE).write_text(json.dumps(truth, indent=1), encoding="utf-8")


class SimulatedFleet:
    """The machines of one model. In `hours`, rows are machines and columns are workdays."""

    def __init__(
        self, random: np.random.Generator, model: MachineModel, size: int, years: range
    ) -> None:
        self._random, self._model = random, model
        self.ids = np.array([f"{model.name}-{n + 1:03d}" for n in range(size)], object)
        days = np.concatenate([np.arange(first - 1, last) for first, last in model.work_windows])
        new_years = np.array([str(year) for year in years], "datetime64[D]")
        self._dates = (new_years[:, None] + days).ravel()
        # Most machines are there from the first season, and the rest join later.
        joins = np.where(random.random(size) < 0.7, 0, random.integers(len(years), size=size))
        self._commissioned = new_years[joins] + np.timedelta64(59, "D")
        shape = size, len(self._dates)
        works = random.random(shape) < random.uniform(0.55, 0.8, (size, 1))
        hours = np.clip(random.normal(9, 2, shape), 2, 16).round(1)
        self._hours = hours * (works & (self._dates >= self._commissioned[:, None]))
        self._area = (
            self._hours * model.hectares_an_hour * random.uniform(0.85, 1.15, shape)
        ).round(1)
        self._meters = {"h": self._hours.cumsum(axis=1), "ha": self._area.cumsum(axis=1)}
        self.life_ratios = np.ones(size)  # of all of a machine's parts
        self._is_sandy = np.arange(size) % 2 == 1
        self.blockage_rates = random.gamma(
            _BLOCKAGE_CV**-2, model.blockages_an_hour * _BLOCKAGE_CV**2, size
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        model = self._model
        machine, day = np.nonzero(self._hours)
        failures, planned = zip(*map(self._removals, model.parts), strict=True)
        listed = pd.DataFrame([asdict(part) for part in model.parts])
        listed = listed.rename(columns={"name": "component"}).assign(model=model.name)
        components = INPUTS["components"]
        return {
            "machines": pd.DataFrame(
                {
                    "machine_id": self.ids,
                    "model": model.name,
                    "commissioned_on": self._commissioned,
                    "soil": np.where(self._is_sandy, "sand", "loam"),
                }
            ),
            "components": components.frame(listed.filter(components.column_names)),
            "operations": pd.DataFrame(
                {
                    "machine_id": self.ids[machine],
                    "date": self._dates[day],
                    "hours": self._hours[machine, day],
                    "area_ha": self._area[machine, day],
                }
            ),
            "failures": _in_time_order([*failures, self._blockages()]),
            "maintenance": _in_time_order([self._services(), *planned]),
        }

    def _events(self, machine: Integers, usage: Floats, unit: str) -> pd.DataFrame:
        """The day on which each machine reached this usage, and its meters at that moment."""
        meter = self._meters[unit]
        spacing = meter.max() + 1
        in_a_row = (meter + spacing * np.arange(len(meter))[:, None]).ravel()
        day = np.searchsorted(in_a_row, usage + spacing * machine) - machine * meter.shape[1]
        work = {"h": self._hours[machine, day], "ha": self._area[machine, day]}
        ahead = (meter[machine, day] - usage) / work[unit]
        readings = {u: (self._meters[u][machine, day] - ahead * work[u]).round(1) for u in work}
        # The first hour is left blank, as a reading of 0 or 1 would pass for a placeholder.
        return pd.DataFrame(
            {
                "machine_id": self.ids[machine],
                "date": self._dates[day],
                "hour_meter": np.where(readings["h"] > 1, readings["h"], np.nan),
                "area_meter": np.where(readings["ha"] > 1, readings["ha"], np.nan),
            }
        )

    def _removals(self, part: Part) -> tuple[pd.DataFrame, pd.DataFrame]:
        random = self._random
        pace = np.where(self._is_sandy, part.sandy_life_ratio, 1) * self.life_ratios
        drawn = draw_removals(random, part, self._meters[part.life_unit][:, -1], pace)
        rows = self._events(drawn.machine, drawn.usage, part.life_unit)
        rows = rows.assign(component=part.name, position=(drawn.position + 1).astype(str))
        size = int(drawn.failed.sum())
        caught = part.monitored & (random.random(size) < _DETECTION_CHANCE)
        by_people = random.choice(["operator", "inspection"], size, p=[0.75, 0.25])
        waits = random.random(size) < 0.25
        failures = rows[drawn.failed].assign(
            cause="technical",
            action="replaced",
            detected_by=np.where(caught, "onboard", by_people),
            repair_hours=self._repair_hours(part.mean_repair_hours, size),
            waiting_hours=waits
            * draw_repair_hours(random, 3 * part.mean_repair_hours, size).round(1),
        )
        return failures, rows[~drawn.failed].assign(duration_hours=part.mean_repair_hours / 2)

    def _repair_hours(self, mean_hours: float, size: int) -> Floats:
        """Draws repair times, with a few missing, as in real logs."""
        hours = draw_repair_hours(self._random, mean_hours, size).round(2)
        return np.where(self._random.random(size) < 0.03, np.nan, hours)

    def _blockages(self) -> pd.DataFrame:
        end = self._meters["h"][:, -1]
        machine = np.repeat(np.arange(len(end)), self._random.poisson(self.blockage_rates * end))
        return self._events(machine, end[machine] * self._random.random(len(machine)), "h").assign(
            cause="technological",
            action="adjusted",
            detected_by="operator",
            repair_hours=self._repair_hours(self._model.mean_blockage_hours, len(machine)),
        )

    def _services(self) -> pd.DataFrame:
        end = self._meters["h"][:, -1]
        due = np.arange(_SERVICE_EVERY_HOURS, end.max(), _SERVICE_EVERY_HOURS)
        machine, nth = np.nonzero(due < end[:, None] - 1)
        hours = draw_repair_hours(self._random, 3, len(machine)).round(1)
        return self._events(machine, due[nth], "h").assign(duration_hours=hours)


def _in_time_order(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat([frame for frame in frames if len(frame)] or frames)
    return rows.sort_values(["date", "machine_id", "hour_meter"])
