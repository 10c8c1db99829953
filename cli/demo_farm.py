"""Writes the demo's simulated farm: plain names, prices, one bad machine, and an untidy journal."""

import csv
import tomllib
from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..models.fleet.simulation import MachineModel, Part
from ..warehouse.workspace import Workspace
from .example_files import example_file, local_text
from .simulate import LAST_SEASON, SimulatedFleet, write_logs, write_truth

_SEED = 1
_YEARS = range(LAST_SEASON - 3, LAST_SEASON + 1)
_WORSE_LIFE_RATIO = 0.25  # of every part on the machine that really is worse
_FORGOTTEN_SERVICES = ("Sprayer 2",)  # whose last service was never done
# The journal is a log, as a mechanic might keep it.
_JOURNAL_TOP = [
    ["Workshop journal (simulated)"],
    [],
    ["Date", "Machine", "Description", "Repair hours", "Cost"],
]
_BREAKDOWNS = ("{} broken, replaced", "replaced broken {}", "{} failed - fitted new one")
_BLOCKAGES = ("blocked with straw, cleared", "clogged, cleaned out")
_SERVICES = ("250 hour service", "service, greased all round")


@dataclass(frozen=True)
class _OnTheFarm:
    """A model's machines on the farm. `worse` is the number of the one whose parts last less."""

    called: str
    machines: int
    service_cost: float
    worse: int = 0
    in_journal: bool = False


def write_demo_farm(workspace: Workspace) -> None:
    random = np.random.default_rng(_SEED)
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    journal, models, worse = [], [], {}
    for entry in tomllib.loads(example_file("demo_models.toml"))["models"]:
        farm = _OnTheFarm(**entry.pop("farm"))
        listed = [_with_local_names(part) for part in entry.pop("parts")]
        types = {part["name"]: part.pop("component_type", "part") for part in listed}
        prices = {p["name"]: p.pop("repair_cost", None) or p["part_cost"] for p in listed}
        model = MachineModel(**_with_local_names(entry), parts=[Part(**part) for part in listed])
        fleet = SimulatedFleet(random, model, farm.machines, _YEARS)
        fleet.ids[:] = [f"{local_text(farm.called)} {n + 1}" for n in range(farm.machines)]
        if farm.worse:
            fleet.life_ratios[farm.worse - 1] = _WORSE_LIFE_RATIO
            worse[fleet.ids[farm.worse - 1]] = _WORSE_LIFE_RATIO
        logs = _as_a_farm_keeps_them(random, fleet.tables(), farm, types, prices)
        if farm.in_journal:
            journal += _in_words(random, logs.pop("failures"), logs.pop("maintenance"))
            del logs["components"]["monitored"]  # an implement has no control of its own
        for kind, rows in logs.items():
            tables[kind].append(rows.dropna(axis="columns", how="all"))
        models.append(asdict(model))
    write_logs(workspace, tables)
    with (workspace.logs / "simulated_journal.csv").open("w", newline="", encoding="utf-8") as file:
        top = [list(map(local_text, row)) for row in _JOURNAL_TOP]
        csv.writer(file, delimiter=";").writerows([*top, *journal])
    write_truth(workspace, _SEED, models=models, life_ratio_by_machine=worse)


def _with_local_names(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {key: local_text(entry[key]) for key in {"name", "ambiguity_group"} & {*entry}}


def _as_a_farm_keeps_them(
    random: np.random.Generator,
    logs: dict[str, pd.DataFrame],
    farm: _OnTheFarm,
    types: dict[str, str],
    prices: dict[str, float],
) -> dict[str, pd.DataFrame]:
    components, failures = logs["components"], logs["failures"]
    services = logs["maintenance"].reset_index(drop=True)
    services = services.assign(component=services.get("component"))
    forgotten = [local_text(name) for name in _FORGOTTEN_SERVICES]
    is_forgotten = services["machine_id"].isin(forgotten) & services["component"].isna()
    services = services.drop(services.index[is_forgotten][-1:])
    is_assembly = failures["component"].map(types) == "assembly"
    scatter = random.lognormal(0, np.where(is_assembly, 0.4, 0.05))
    return logs | {
        "machines": logs["machines"].drop(columns="soil"),
        "components": components.assign(component_type=components["component"].map(types)),
        "failures": failures.assign(
            action=failures["action"].mask(is_assembly, "repaired"),
            cost=(failures["component"].map(prices) * scatter).round(),
        ),
        "maintenance": services.assign(
            cost=services["component"].map(prices).fillna(farm.service_cost)
        ),
    }


def _in_words(
    random: np.random.Generator, failures: pd.DataFrame, services: pd.DataFrame
) -> list[list[str]]:
    """Failures and services in one list, with no column for the part, its position or a meter."""
    lines: list[Any] = pd.concat([failures, services]).sort_values("date").to_dict("records")
    rows = []
    for line in lines:
        is_service = pd.isna(line["cause"])
        phrases = _SERVICES if is_service else _BLOCKAGES
        phrases = phrases if pd.isna(line["component"]) else _BREAKDOWNS
        hours = line["duration_hours" if is_service else "repair_hours"]
        name = line["machine_id"]
        rows.append(
            [
                f"{line['date']:%d.%m.%Y}",
                random.choice([name, name.lower(), name.upper()], p=[0.8, 0.15, 0.05]),
                local_text(random.choice(phrases)).format(line["component"]),
                "1" if pd.isna(hours) else f"{max(hours, 0.1):.1f}",  # a mechanic's guess
                "" if pd.isna(line["cost"]) else f"€{line['cost']:.0f}",
            ]
        )
    return rows
