"""What a year of following the stock plan costs, over what an all-knowing buyer pays."""

import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from known_farm import DELIVERY_COST, DOWNTIME_COST, Farm, Futures, simulate
from steps import tables_of
from tables import print_table

from fieldready.schemas.results import RESULTS
from fieldready.warehouse.workspace import Workspace

FARMS = 20
_COSTS = f"downtime_cost_per_hour = {DOWNTIME_COST}\ndelivery_cost = {DELIVERY_COST}"
Levels = pd.DataFrame  # keep and before_season, by part number


def policies(farm: Farm) -> Iterator[tuple[str, Levels]]:
    """The runs share a workspace, so only the first fits anything."""
    with TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        workspace.logs.mkdir()
        for kind, rows in farm.logs.items():
            rows.to_csv(workspace.logs / f"{kind}.csv", index=False)

        def plan(*left_out: str, settings: str = _COSTS) -> list[pd.DataFrame]:
            listed = farm.logs["components"].drop(columns=list(left_out))
            listed.to_csv(workspace.logs / "components.csv", index=False)
            workspace.settings.write_text(f'currency = "EUR"\n{settings}')
            levels, spares = tables_of(workspace, RESULTS["stock_plan"], RESULTS["spares_forecast"])
            return [levels.set_index("component"), spares]

        ours, spares = plan()
        yield "`stock_plan`, with lead times given", ours
        levels = ours[["keep", "before_season"]]
        yield (
            "The same, if no line held back is confirmed",
            levels.mul(ours["held_back"] == 0, axis=0),
        )
        yield "With lead times learnt from the waits", plan("lead_days")[0]
        yield "With 14 days for all", plan("lead_days", settings=f"{_COSTS}\nlead_days = 14")[0]
        yearly = spares["to_order"].groupby(spares["cohort"].str.split("/").str[1]).sum()
        yield (
            "`spares_forecast`: a year's stock at 95%",
            levels.assign(keep=0, before_season=yearly),
        )
        yield "Last year's use", levels.assign(keep=0, before_season=ours["used_last_year"])


def yearly_costs(seed: int) -> pd.DataFrame:
    """One farm's cost and opening stock under each policy, and the oracle's cost."""
    random = np.random.default_rng(seed)
    farm = simulate(random)
    futures = {part.number: Futures(part, random) for part in farm.parts}
    prices = pd.Series({part.number: part.price for part in farm.parts})
    oracle, rows = sum(own.least_cost() for own in futures.values()), []
    for name, levels in policies(farm):
        levels = levels[["keep", "before_season"]].reindex(prices.index).fillna(0).astype(int)
        cost = sum(futures[number].cost(*own) for number, *own in levels.itertuples())
        rows.append((name, cost, oracle, levels["before_season"] @ prices))
    return pd.DataFrame(rows, columns=["policy", "cost", "oracle", "stock"])


def main(n_farms: int = FARMS, first_seed: int = 0) -> None:
    costs = pd.concat(map(yearly_costs, range(first_seed, first_seed + n_farms)))

    def row(policy: object, farms: pd.DataFrame) -> list[object]:
        ratio, each = farms["cost"].sum() / farms["oracle"].sum(), farms["cost"] / farms["oracle"]
        error = np.linalg.norm(farms["cost"] - ratio * farms["oracle"]) / farms["oracle"].sum()
        spread = (f"{figure:.2f}" for figure in (each.median(), each.max()))
        return [policy, f"{ratio:.2f} ± {error:.2f}", *spread, f"{farms['stock'].mean():,.0f}"]

    print_table(
        ["policy", "cost over the oracle's", "median farm", "worst farm", "opening stock, EUR"],
        (row(*each) for each in costs.groupby("policy", sort=False)),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
