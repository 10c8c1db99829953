"""Spares forecasts of simulated fleets, through the whole pipeline, against the year that came."""

from dataclasses import replace
from datetime import date
from tempfile import TemporaryDirectory

import pandas as pd
from calibrate_fleet import query
from tables import print_table

from fieldready.cli.simulate import LAST_SEASON, simulate_fleet, standard_models
from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.models.fleet.simulation import Part
from fieldready.warehouse.workspace import Workspace

FLEETS, MACHINES_A_MODEL, SEASONS = 60, 10, 5
LOGS = {
    "every position": {},
    "every position, no `design_safety_factor`": {"undeclared": True},
    "no positions": {"named": False},
    "no positions, last two seasons only": {
        "named": False,
        "settings": f"failures_from = {LAST_SEASON - 2}-01-01",
    },
}


def kind_of(part: Part) -> str:
    if part.planned_every:
        return "replaced on a plan"
    return "shock" if part.shape is None else "wear" if part.shape > 1.25 else "random"


def drop_positions(workspace: Workspace) -> None:
    path = workspace.logs / "simulated_failures.csv"
    pd.read_csv(path).drop(columns="position").to_csv(path, index=False)


def back_test(*, named: bool = True, settings: str = "", undeclared: bool = False) -> pd.DataFrame:
    """Each fleet is its own copy of the demo's models, so that one run serves them all."""
    models = [replace(m, name=f"{m.name} {n}") for n in range(FLEETS) for m in standard_models()]
    if undeclared:  # only shock parts have one
        models = [
            replace(model, parts=[replace(part, design_safety_factor=None) for part in parts])
            for model in models
            if (parts := [part for part in model.parts if part.design_safety_factor])
        ]
    with TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        machines = MACHINES_A_MODEL * len(models)
        simulate_fleet(workspace, machines=machines, seasons=SEASONS, seed=0, models=models)
        workspace.settings.write_text(settings)
        if not named:
            drop_positions(workspace)
        recompute(workspace, run_directly, as_of=date(LAST_SEASON - 1, 12, 31))
        counts = [
            f"""
            SELECT model || '/' || component AS cohort, count(*) AS {name}
            FROM (
                FROM '{workspace.logs / f"simulated_{kind}.csv"}'
                UNION ALL BY NAME SELECT NULL::VARCHAR AS component
            )
            JOIN machines USING (machine_id)
            WHERE year(date) = {LAST_SEASON} AND year(commissioned_on) < {LAST_SEASON} GROUP BY ALL
            """
            for kind, name in (("failures", "came"), ("maintenance", "planned"))
        ]
        found = query(
            workspace,
            f"FROM spares_forecast LEFT JOIN ({counts[0]}) USING (cohort)"
            f" LEFT JOIN ({counts[1]}) USING (cohort) WHERE expected_failures IS NOT NULL",
        )
    kinds = {f"{m.name}/{part.name}": kind_of(part) for m in models for part in m.parts}
    return found.fillna({"came": 0, "planned": 0}).assign(kind=found["cohort"].map(kinds))


def _ratio(rows: pd.DataFrame) -> str:
    ratio = rows.expected_failures.sum() / rows.came.sum()
    error = ((rows.expected_failures - ratio * rows.came) ** 2).sum() ** 0.5 / rows.came.sum()
    return f"{ratio:.2f} ± {error:.2f}"


def _row(log: str, kind: object, rows: pd.DataFrame) -> list[object]:
    ok = rows[rows.status == "ok"]
    held = ok.came.between(ok.expected_failures_low, ok.expected_failures_high)
    planned = (
        f"{rows.expected_planned.sum() / rows.planned.sum():.2f}" if rows.planned.any() else ""
    )
    shares = len(ok) / len(rows), held.mean(), (ok.came <= ok.stock).mean()
    return [
        log,
        kind,
        len(rows),
        _ratio(rows),
        _ratio(ok),
        planned,
        *(f"{s:.0%}" for s in shares),
    ]


def print_back_test() -> None:
    print_table(
        [
            "log",
            "parts",
            "forecasts",
            "forecast / count",
            "where `ok`",
            "planned",
            "`ok`",
            "limits held",
            "stock lasted",
        ],
        (
            _row(log, kind, rows)
            for log, options in LOGS.items()
            for kind, rows in back_test(**options).groupby("kind")
        ),
    )
