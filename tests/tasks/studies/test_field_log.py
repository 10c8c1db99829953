"""Studies that take ages and hectares from the log, and are set against it."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from support import daily_hours, logs_of, one_row, rows

NAMES = [f"S{n}" for n in range(12)]
HOURS, SHAPE, SCALE = 4000, 3, 1000
PUMP = '{ name = "pump", model = "sprayer", component = "pump" }'
TINES = '{ name = "tines", model = "%s", component = "tine" }'


def graph(name, module, more=""):
    own = module.split('"')[1]
    functions = f'functions = [{{ name = "work", modules = ["{own}"] }}]'
    return f'[[function_graphs]]\nname = "{name}"\nmodules = [{module}]\n{functions}\n{more}\n'


SETTINGS = "\n".join(
    [
        "usage_per_hour = { Cultivator = 5 }",
        graph("aged", PUMP),
        graph("every", PUMP, 'hazards = [{ name = "fire", modules = ["pump"], cost = 9000 }]'),
        graph(
            "rare",
            PUMP,
            'events = [{ name = "fire", inputs = ["module:pump"], chance = 0.02, cost = 9000 }]',
        ),
        graph(
            "worded",
            PUMP,
            'events = [{ name = "leak", inputs = ["module:pump"], chance = 0.01,'
            ' logged_as = ["leak"] }]',
        ),
        graph(
            "unlogged",
            PUMP,
            'hazards = [{ name = "fine", modules = ["pump"], cost = 9000, logged_as = [] }]',
        ),
        graph("typed", PUMP.replace(" }", ", reliability = 0.9999 }")),
        graph(
            "hectares",
            TINES % "cultivator",
            'hazards = [{ name = "wreck", modules = ["tines"], cost = 9000 }]',
        ),
        graph("no speed", TINES % "harrow"),
        '[[structures]]\nname = "hopeful"\nkind = "duplex"\nmodel = "sprayer"\ncomponent = "pump"',
        "failure_rate = 0.00001\ncompleteness = 1",
    ]
)


def pump_failures():
    """The day of each failure, by machine."""
    rng = np.random.default_rng(0)
    ends = {name: np.cumsum(SCALE * rng.weibull(SHAPE, 12)) for name in NAMES}
    return {name: (own[own < HOURS] // 10).astype(int).tolist() for name, own in ends.items()}


N_PUMPS = sum(map(len, pump_failures().values()))


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    def day(number):
        return date(2024, 1, 1) + timedelta(number)

    failures = [
        f"{name},{day(number)},pump,2,100,{'leaking' if nth % 2 else 'seized'}"
        for name, days in pump_failures().items()
        for nth, number in enumerate(days)
    ]
    failures += [f"{m},{day(20 + 40 * n)},tine,1,," for m in ("C1", "H1") for n in range(10)]
    return logs_of(
        tmp_path_factory.mktemp("farm"),
        SETTINGS,
        machines="\n".join(
            ["machine_id,model", *(f"{n},sprayer" for n in NAMES), "C1,cultivator", "H1,harrow"]
        ),
        components="model,component,quantity\nsprayer,pump,1\ncultivator,tine,20\nharrow,tine,20",
        operations=daily_hours(*NAMES, days=400, start="2024-01-01"),
        area=daily_hours("C1", "H1", days=400, hours=50, start="2024-01-01").replace(
            "hours", "area_ha"
        ),
        failures="\n".join(["machine_id,date,component,repair_hours,cost,failure_mode", *failures]),
    )


def study(farm, name):
    return one_row(farm, f"FROM function_graph_results WHERE name = '{name}'")


def check(farm, name, kind):
    return one_row(farm, f"FROM study_checks WHERE name = '{name}' AND kind = '{kind}'")


def test_a_module_is_as_old_as_its_parts(farm):
    law = one_row(farm, "FROM cohort_models WHERE cohort = 'sprayer/pump'")
    ages = np.ravel(
        rows(farm, "SELECT usage FROM lives WHERE cohort = 'sprayer/pump' AND NOT failed")
    )

    def lasting(shape, scale):
        return np.exp((ages / scale) ** shape - ((ages + 10) / scale) ** shape).mean()

    found = study(farm, "aged")
    assert (found["status"], law["distribution"]) == ("ok", "weibull")
    assert found["sound"] == pytest.approx(lasting(law["shape"], law["scale"]), abs=1e-7)
    assert found["sound_low"] < lasting(SHAPE, SCALE) < found["sound_high"]
    assert one_row(farm, "FROM study_inputs WHERE name = 'aged'")["source"] == "ages"


def test_a_study_that_makes_every_failure_a_fire_is_contradicted(farm):
    found = check(farm, "every", "hazard")
    assert (found["expected"], found["logged"]) == (pytest.approx(N_PUMPS), 0)
    assert study(farm, "every")["status"] == found["status"] == "contradicted"
    assert f'about {N_PUMPS} of "fire" in the 48,000 h' in study(farm, "every")["note"]
    assert [study(farm, name)["status"] for name in ("rare", "unlogged")] == ["ok", "ok"]
    warned = rows(farm, "SELECT subject FROM notices WHERE code = 'study_contradicted' ORDER BY 1")
    assert np.ravel(warned).tolist() == ["every", "hopeful", "typed", "worded"]


def test_an_event_is_counted_by_its_words(farm):
    leaks = sum(len(days) // 2 for days in pump_failures().values())
    found = check(farm, "worded", "event")
    assert (found["logged"], found["basis"], found["status"]) == (leaks, "count", "contradicted")


def test_a_typed_number_answers_to_the_log(farm):
    assert check(farm, "typed", "failures")["expected"] == pytest.approx(0.48, rel=1e-3)
    assert check(farm, "hopeful", "failures")["logged"] == N_PUMPS
    assert one_row(farm, "FROM structure_results")["status"] == "contradicted"


def test_hectares_give_a_rate_once_the_work_in_an_hour_is_known(farm):
    # Ten failures in 20,000 ha, at 5 ha an hour, over a mission of 10 h.
    assert study(farm, "hectares")["sound"] == pytest.approx(math.exp(-10 / 4000 * 10))
    unknown = study(farm, "no speed")
    assert unknown["status"] == "no_field_data"
    assert 'usage_per_hour = { "harrow" = … }' in unknown["note"]


def test_a_log_with_no_costs_cannot_tell_and_says_so(farm):
    assert check(farm, "hectares", "hazard")["status"] == "not_checked"
    assert 'about 10 of "wreck"' in study(farm, "hectares")["note"]
