"""Is `ok` a promise? Untidy logs go through the pipeline, and what stays `ok` is set against truth.

Starting a run takes longer than a fleet does, so many fleets share a workspace, each as a model of
its own. One more model there fails from first to last, which keeps the fleets from lending each
other evidence on when the failure log began. Nothing is published, and no report is drawn.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from known_fleet import LAST_YEAR, Fleet
from steps import tables_of
from tables import print_table
from untidy_logs import SCENARIOS, Scenario

from fieldready.schemas.results import RESULTS
from fieldready.warehouse.workspace import Workspace

FLEETS, FLEETS_A_RUN = 200, 100
# Each judged estimate: its table, which rows, and its column.
_ESTIMATES = {
    "mtbf": ("model_readiness", "season == 'all'", "mtbf_hours"),
    "readiness": ("model_readiness", "season == 'all'", "readiness"),
    "shape": ("life_fits", "distribution == 'weibull'", "shape"),
    "b10": ("life_fits", "distribution == 'weibull'", "b10"),
    "spares": ("spares_forecast", "cohort == cohort", "expected_failures"),
    "no_plan": ("replacement_plans", "cohort == cohort", "replacement_age"),
    "no_trend": ("failure_trends", "scope == 'model'", "p_value"),
}


def write_logs(fleets: dict[str, Fleet], logs: Path) -> None:
    """Fleets whose logs have the same columns share a file."""
    files: dict[tuple[str, ...], list[pd.DataFrame]] = defaultdict(list)
    for model, fleet in fleets.items():
        for kind, rows in fleet.logs.items():
            rows = rows.drop(columns="meter", errors="ignore")
            if "machine_id" in rows:
                rows = rows.assign(machine_id=f"{model}_" + rows["machine_id"])
            if kind in ("machines", "components"):
                rows = rows.assign(model=model)
            if kind == "components":
                rows = rows.assign(part_cost=1, failure_cost=10)
            if kind == "lifetimes":
                rows = rows.assign(cohort=f"{model}/tine")
            if len(rows):
                files[kind, *rows.columns].append(rows)
    logs.mkdir(parents=True)
    for number, ((kind, *_), frames) in enumerate(files.items()):
        pd.concat(frames).to_csv(logs / f"{kind} {number}.csv", index=False)
    if len(fleets) > 1:
        days = [
            f"{year}-{day}" for year in range(2019, LAST_YEAR + 1) for day in ("05-01", "09-27")
        ]
        steady = pd.DataFrame({"machine_id": "steady", "date": days})
        steady.assign(hours=8).to_csv(logs / "operations.csv", index=False)
        steady.assign(repair_hours=1).to_csv(logs / "failures.csv", index=False)


def estimates_of(fleets: dict[str, Fleet]) -> dict[str, pd.DataFrame]:
    with TemporaryDirectory() as folder:
        write_logs(fleets, Workspace(folder).logs)
        tables = tables_of(Workspace(folder), *(RESULTS[own[0]] for own in _ESTIMATES.values()))
    found = {}
    for (name, (_, chosen, _)), rows in zip(_ESTIMATES.items(), tables, strict=True):
        rows = rows.query(chosen).set_index("cohort" if "cohort" in rows else "model")
        found[name] = rows.rename(lambda subject: subject.removesuffix("/tine"))
    return found


def judge(fleets: dict[str, Fleet], judged: dict[str, Sequence[str]]) -> Iterator[dict]:
    """A row for each fleet and estimate: its status, and whether it holds the truth."""
    found = estimates_of(fleets)
    for model, fleet in fleets.items():
        truth = fleet.truth()
        for name in judged[model]:
            if model not in found[name].index:
                yield {"fleet": model, "estimate": name, "status": "absent", "holds": False}
                continue
            row, column = found[name].loc[model], _ESTIMATES[name][2]
            status = row["status"]
            if name == "no_plan":
                status = "ok" if status in ("no_wear_out", "no_saving") else status
                holds = pd.isna(row[column])
            elif name == "no_trend":
                holds = row[column] >= 0.05
            else:
                low, high = (row[f"{column}_{side}"] for side in ("low", "high"))
                # An open limit holds the truth.
                holds = (pd.isna(low) or low <= truth[name]) and (
                    pd.isna(high) or truth[name] <= high
                )
            yield {"fleet": model, "estimate": name, "status": status, "holds": holds}


def outcomes(scenario: Scenario, n_fleets: int) -> pd.DataFrame:
    rows, size = [], 1 if scenario.alone else FLEETS_A_RUN
    for first in range(0, n_fleets, size):
        fleets = {f"F{s}": scenario.fleet(s) for s in range(first, min(first + size, n_fleets))}
        rows += judge(fleets, dict.fromkeys(fleets, scenario.judged))
    return pd.DataFrame(rows)


def summary(scenario: Scenario, rows: pd.DataFrame) -> list[object]:
    is_ok = rows["status"] == "ok"
    marked = 1 - is_ok.groupby(rows["fleet"]).all().mean()
    # One estimate's coverage among a handful of fleets would say nothing.
    held = rows[is_ok].groupby("estimate")["holds"].agg(["mean", "size"]).query("size >= 20")
    coverage = f"{rows['holds'][is_ok].sum()} of {is_ok.sum()}" if is_ok.any() else ""
    if len(held):
        coverage = f"{rows['holds'][is_ok].mean():.0%}"
        if len(held) > 1:
            coverage += f"; {held['mean'].min():.0%} for {held['mean'].idxmin()}"
    commonest = f"`{rows['status'][~is_ok].mode()[0]}`" if marked else ""
    judged = ", ".join(scenario.judged).replace("_", " ")
    size = rows["fleet"].nunique()
    return [scenario.title, judged, scenario.must_be, size, f"{marked:.0%}", commonest, coverage]


def main(n_fleets: int = FLEETS, words: Sequence[str] = ()) -> None:
    chosen = [s for s in SCENARIOS if not words or any(word in s.title for word in words)]
    print_table(
        [
            "the log",
            "judged",
            "must be",
            "fleets",
            "marked",
            "mostly as",
            "coverage of `ok`; least",
        ],
        (summary(scenario, outcomes(scenario, n_fleets)) for scenario in chosen),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), words=sys.argv[2:])
