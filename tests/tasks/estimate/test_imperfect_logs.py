"""Logs as farms keep them, through the pipeline, against the simulated truth."""

import math
import re
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from support import Stepwise, make_workspace, one_row, rows, run

YEARS, SEASON_DAYS, SEASON_HOURS = range(2021, 2026), 100, 1000
MACHINES = [f"M{number:02d}" for number in range(24)]
WEIBULL = "FROM life_fits WHERE distribution = 'weibull' AND cohort = 'M/{}'"
SPARES = "FROM spares_forecast WHERE cohort = 'M/{}'"


def weibull(shape, scale):
    return lambda rng, fitted_at: scale * rng.weibull(shape)


def renewals(seed, draw, quantity, *, start=0, sets_at=()):
    """The failures of five seasons: machine, position and hours since the log began."""
    rng = np.random.default_rng(seed)
    for number, position in np.ndindex(len(MACHINES), quantity):
        edges = [-np.broadcast_to(start, len(MACHINES))[number], *sets_at, 5 * SEASON_HOURS]
        for clock, end in pairwise(edges):
            while (clock := clock + draw(rng, clock)) < end:
                if clock > 2:
                    yield number, position, clock


def lines(component, events, *, named=False, start=0, **columns):
    number, position, hours = map(np.array, zip(*events, strict=True))
    year, day = np.divmod(hours // (SEASON_HOURS / SEASON_DAYS), SEASON_DAYS)
    dates = pd.to_datetime([f"{YEARS[0] + int(n)}-04-01" for n in year]) + pd.to_timedelta(day, "D")
    return pd.DataFrame(
        {
            "machine_id": np.array(MACHINES)[number],
            "date": dates,
            "hour_meter": (hours + np.broadcast_to(start, len(MACHINES))[number]).round(2),
            "component": component,
            "position": position + 1 if named else None,
            **columns,
        }
    )


def farm(folder, components, failures, settings="", *, start=0, maintenance=None):
    """Machines that each work 10 h a day for 100 days a year."""
    days = pd.DatetimeIndex(
        np.concatenate([pd.date_range(date(year, 4, 1), periods=SEASON_DAYS) for year in YEARS])
    )
    meters = np.broadcast_to(start, len(MACHINES))[:, None] + 10 * np.arange(1, len(days) + 1)
    operations = {
        "machine_id": np.repeat(MACHINES, len(days)),
        "date": np.tile(days, len(MACHINES)),
    }
    logs = {
        "machines": pd.DataFrame({"machine_id": MACHINES, "model": "M", "soil": ["a", "b"] * 12}),
        "operations": pd.DataFrame(operations | {"hours": 10, "hour_meter": meters.ravel()}),
        "failures": pd.concat([frame.dropna(axis=1, how="all") for frame in failures]),
    } | ({} if maintenance is None else {"maintenance": maintenance})
    texts = {name: frame.to_csv(index=False) for name, frame in logs.items()}
    listed = "model,component,quantity,replace_every,component_type,part_cost,failure_cost\n"
    listed += "\n".join(f"M,{line}{',' * (3 - line.count(','))},10,200" for line in components)
    return make_workspace(folder, settings, components=listed, **texts)


def holds(row, name, truth):
    return row[f"{name}_low"] < truth < row[f"{name}_high"]


def shock(rng, fitted_at):
    """K̄ = 1.15 and ω₀ = 0.004, from the physics."""
    return rng.exponential() / (0.004 * max(rng.random() ** (1.15**12.153), 1e-100))


def two_populations(rng, fitted_at):
    return 150 * rng.weibull(2) if rng.random() < 0.3 else 3000 * rng.weibull(5)


def worse_supplier(rng, fitted_at):
    return (500 if fitted_at > 4 * SEASON_HOURS else 1500) * rng.weibull(2)


def repaired_as_old(rng, fitted_at):
    return 2500 * ((fitted_at / 2500) ** 2.5 + rng.exponential()) ** 0.4 - fitted_at


@pytest.fixture(scope="module")
def new_machines(tmp_path_factory):
    springs = SEASON_HOURS * np.arange(1, 5)
    sets = pd.DataFrame(
        [(name, f"{year}-03-20", "share", 12) for name in MACHINES for year in YEARS[1:]],
        columns=["machine_id", "date", "component", "quantity"],
    )
    failures = [
        lines("tine", renewals(1, weibull(2, 4000), 20)),
        lines("share", renewals(2, weibull(3, 2000), 12, sets_at=springs)),
        lines("knife", renewals(3, shock, 10)),
        lines("belt", renewals(4, weibull(2, 1000), 1), quantity=4, failed_quantity=1),
        lines("gearbox", renewals(10, repaired_as_old, 1), action="repaired"),
        lines("pump", renewals(6, weibull(2.5, 1200), 1), action="repaired"),
        lines("seal", renewals(7, two_populations, 6), named=True),
        lines("bearing", renewals(8, worse_supplier, 4), named=True),
        lines("hose", renewals(9, weibull(3, 2000), 2), named=True),
    ]
    components = "tine,20 share,12 knife,10 belt,4 gearbox,1,,assembly pump,1 seal,6 bearing,4"
    components += " hose,2,400 axle,2"
    settings = 'confidence = 0.99\n[cohorts."M/axle"]\nshape = 3'
    folder = tmp_path_factory.mktemp("new")
    workspace = farm(folder, components.split(), failures, settings, maintenance=sets)
    run(workspace)
    return workspace


def test_every_estimate_stands_with_no_positions(new_machines):
    fit = one_row(new_machines, WEIBULL.format("tine"))
    assert (fit["status"], fit["estimator"], fit["repairs"]) == ("ok", "no_positions", None)
    assert holds(fit, "shape", 2) and holds(fit, "scale", 4000)
    for table in "life_table", "survival_curves", "percent_lives", "replacement_plans":
        assert rows(
            new_machines, f"SELECT DISTINCT status FROM {table} WHERE cohort = 'M/tine'"
        ) == [("ok",)]
    median = one_row(new_machines, "FROM percent_lives WHERE cohort = 'M/tine' AND percent = 50")
    assert holds(median, "observed_life", 4000 * math.log(2) ** 0.5)
    guessed = "SELECT bool_and(position_guessed) FROM lives WHERE cohort = 'M/tine' AND failed"
    assert rows(new_machines, guessed) == [(True,)]


def test_a_shock_part_is_inverted_and_forecast_by_its_own_law(new_machines):
    for method in "least_squares", "likelihood":
        fit = one_row(
            new_machines, f"FROM inverse_fits WHERE cohort = 'M/knife' AND method = '{method}'"
        )
        assert (fit["status"], fit["estimator"]) == ("ok", "no_positions")
        assert fit["safety_factor"] == pytest.approx(1.15, abs=0.04)
    spares = one_row(new_machines, SPARES.format("knife"))
    assert (spares["status"], spares["distribution"]) == ("ok", "load_strength")


def test_sets_changed_each_spring_are_forecast_apart(new_machines):
    spares = one_row(new_machines, SPARES.format("share"))
    assert (spares["status"], spares["policy"], spares["expected_planned"]) == (
        "ok",
        "calendar",
        288,
    )
    assert spares["expected_failures"] == pytest.approx(288 * -math.expm1(-1 / 8), rel=0.2)


def test_failed_quantity_gives_one_failure_and_three_suspensions(new_machines):
    fit, spares = (one_row(new_machines, query.format("belt")) for query in (WEIBULL, SPARES))
    assert (fit["status"], fit["estimator"]) == ("ok", "known_lives")
    assert holds(fit, "shape", 2) and holds(fit, "scale", 2000)
    assert spares["expected_failures"] == pytest.approx(24 / math.gamma(1.5), rel=0.15)
    assert spares["expected_planned"] == pytest.approx(3 * spares["expected_failures"])


def test_repairs_keep_the_age_only_where_the_failures_say_so(new_machines):
    for name, way in ("gearbox", "as_old"), ("pump", "as_new"):
        fit = one_row(new_machines, WEIBULL.format(name))
        assert (fit["status"], fit["repairs"], holds(fit, "shape", 2.5)) == ("ok", way, True)
    spares = one_row(new_machines, SPARES.format("gearbox"))
    assert spares["expected_failures"] == pytest.approx(24 * (2.4**2.5 - 2**2.5), rel=0.25)
    assert spares["stock"] is None


def test_two_populations_serve_percent_lives_and_spares(new_machines):
    mixture = one_row(new_machines, "FROM mixture_fits WHERE cohort = 'M/seal'")
    assert (mixture["status"], holds(mixture, "early_share", 0.3)) == ("ok", True)
    b10 = one_row(new_machines, "FROM percent_lives WHERE cohort = 'M/seal' AND percent = 90")
    spares = one_row(new_machines, SPARES.format("seal"))
    assert {(row["status"], row["distribution"]) for row in (b10, spares)} == {("ok", "mixture")}
    assert holds(b10, "fitted_life", 150 * math.log(1.5) ** 0.5)


def test_a_worse_supplier_is_marked_and_forecast_from_the_recent_parts(new_machines):
    assert rows(new_machines, "SELECT cohort FROM doubts WHERE code = 'changed'") == [
        ("M/bearing",)
    ]
    spares = one_row(new_machines, SPARES.format("bearing"))
    assert (spares["status"], "last year" in spares["note"]) == ("changed", True)
    # At the new supplier's steady rate 217 would fail, and at the old one's 72.
    assert 150 < spares["expected_failures"] < 230


def test_after_a_change_the_lives_are_those_of_the_new_parts(new_machines):
    model = one_row(new_machines, "FROM cohort_models WHERE cohort = 'M/bearing'")
    assert (model["period"], model["status"]) == ("new_parts", "changed")
    assert (model["scale"], model["earlier_scale"]) == pytest.approx((500, 1500), rel=0.15)
    b10 = one_row(new_machines, "FROM percent_lives WHERE cohort = 'M/bearing' AND percent = 90")
    assert holds(b10, "fitted_life", 500 * (-math.log(0.9)) ** 0.5)


def test_replace_every_sets_the_policy_and_doubts_a_log_that_does_not_show_it(new_machines):
    spares = one_row(new_machines, SPARES.format("hose"))
    assert (spares["status"], spares["policy"]) == ("unlogged_replacements", "age")
    assert re.search(r"replaced every [\d,]+ (h|ha), as replace_every", spares["note"])
    # An overdue hose is changed at once and twice more; any other at least twice.
    assert 2.5 * 48 < spares["expected_planned"] <= 3 * 48
    assert spares["expected_failures"] < 3


def test_a_held_shape_bounds_a_part_that_never_failed(new_machines):
    fit = one_row(new_machines, WEIBULL.format("axle"))
    assert (fit["status"], fit["shape"]) == ("no_failures", 3)
    assert fit["scale_low"] == pytest.approx(5000 * (48 / -math.log(0.01)) ** (1 / 3))


@pytest.fixture(scope="module")
def old_machines(tmp_path_factory):
    start = np.random.default_rng(0).uniform(8000, 20_000, len(MACHINES)).round()
    failures = [
        lines(name, renewals(seed, weibull(3, 3000), 10, start=start), named=named, start=start)
        for seed, (name, named) in enumerate({"tine": False, "share": True, "disc": False}.items())
    ]
    settings = 'confidence = 0.99\n[cohorts."M/disc"]\noriginal_parts = false\nshape = 3'
    components = ["tine,10", "share,10", "disc,10"]
    workspace = farm(tmp_path_factory.mktemp("old"), components, failures, settings, start=start)
    run(workspace)
    return workspace


def test_old_machines_give_the_shape_only_with_positions(old_machines):
    named, unnamed = (one_row(old_machines, WEIBULL.format(name)) for name in ("share", "tine"))
    assert (named["status"], named["estimator"], holds(named, "shape", 3)) == (
        "ok",
        "unknown_ages",
        True,
    )
    assert (unnamed["status"], unnamed["shape"]) == ("shape_unknown", None)
    mean = one_row(old_machines, WEIBULL.format("tine").replace("weibull", "exponential"))
    assert (mean["status"], mean["b10"]) == ("ok", None)
    assert holds(mean, "scale", 3000 * math.gamma(4 / 3))
    assert rows(old_machines, "FROM survival_curves WHERE cohort = 'M/tine'") == []
    steady = pytest.approx(240 * SEASON_HOURS / (3000 * math.gamma(4 / 3)), rel=0.12)
    assert (
        rows(old_machines, "SELECT status, expected_failures FROM spares_forecast")
        == [("ok", steady)] * 3
    )


def test_original_parts_false_keeps_failures_with_no_position(old_machines):
    fit = one_row(old_machines, WEIBULL.format("disc"))
    assert (fit["status"], holds(fit, "scale", 3000)) == ("ok", True)
    assert rows(old_machines, "SELECT n_failed > 400 FROM cohorts") == [(True,)] * 3


def test_machines_of_no_known_age_are_new_or_old_as_their_failures_show(tmp_path):
    parts = {
        "tine": (0, False),
        "share": (0, True),
        "disc": (20_000, False),
        "knife": (20_000, True),
    }
    failures = [
        lines(name, renewals(seed, weibull(3, 3000), 8, start=start), named=named)
        for seed, (name, (start, named)) in enumerate(parts.items())
    ]
    workspace = farm(tmp_path, [f"{name},8" for name in parts], failures, "confidence = 0.99")
    for path in (workspace.logs / "operations.csv", workspace.logs / "failures.csv"):
        pd.read_csv(path).drop(columns="hour_meter").to_csv(path, index=False)
    steps = Stepwise(workspace)
    fits = [one_row(steps, WEIBULL.format(name)) for name in parts]
    assert [(fit["estimator"], fit["status"]) for fit in fits] == [
        ("no_positions", "ok"),
        ("known_lives", "ok"),
        ("no_positions_or_ages", "shape_unknown"),
        ("unknown_ages", "ok"),
    ]
    assert all(holds(fit, "shape", 3) for fit in fits if fit["status"] == "ok")
    assert "taken as old" in fits[3]["note"]


def test_soils_compare_with_no_positions(tmp_path):
    on_soil = [
        event
        for soil, scale in enumerate((4000, 2800))
        for event in renewals(soil, weibull(2, scale), 10)
        if event[0] % 2 == soil
    ]
    workspace = farm(tmp_path, ["tine,10"], [lines("tine", on_soil)], 'group_by = ["soil"]')
    effect = one_row(Stepwise(workspace), "FROM group_effects WHERE status = 'ok'")
    assert effect["flagged"]
    assert holds(effect, "life_ratio", 0.7 if effect["level"] == "b" else 1 / 0.7)


def test_a_life_far_beyond_the_ages_seen_says_so(tmp_path):
    failed = "\n".join(f"{usage},1,5" for usage in (1, 3, 10, 40, 150, 400, 900, 1300))
    workspace = Stepwise(make_workspace(tmp_path, rig=f"usage,failed,count\n{failed}\n1370,0,4000"))
    fit = one_row(workspace, "FROM life_fits WHERE distribution = 'weibull'")
    assert (fit["status"], fit["b10"] > 1e5, "1,370" in fit["note"]) == ("extrapolated", True, True)
    inverse = one_row(workspace, "FROM inverse_fits WHERE method = 'likelihood'")
    assert inverse["status"] != "ok" and "far beyond" in inverse["note"]
