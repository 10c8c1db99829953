import pickle
import re
import subprocess
import sys

import pytest

from fieldready.schemas.errors import UsageError
from fieldready.schemas.settings import Settings, load_settings
from fieldready.schemas.settings.studies import StudySettings

STUDIES = """
[[structures]]
name = "boom controller"
kind = "duplex"
failure_rate = 0.001
repair_rate = 0.1
completeness = 0.9

[[structures]]
name = "standby"
kind = "custom"
failure_rate = 0.002
states = ["two", "one", "none"]
up = ["two", "one"]
transitions = [{ from = "two", to = "one", event = "failure" },
               { from = "one", to = "none", rate = 0.003 }]

[[inspections]]
name = "spray line"
period_hours = 48
period_law = "fixed"
return_hours = 0.05
faults = [{ name = "pump", mtbf_hours = 1000, repair_hours = 0.6, fails = ["pressure", "flow"] },
          { name = "valve", mtbf_hours = 1500, repair_hours = 0.8, fails = ["pressure"] }]
checks = [{ name = "pressure", hours = 0.02, false_alarm = 0.2, miss = 0.15 },
          { name = "flow", hours = 0.01, false_alarm = 0.15, miss = 0.2 }]
[inspections.programmes.current]
check = "pressure"
pass = "sound"
fail = { check = "flow", pass = "valve", fail = "pump" }

[[function_graphs]]
name = "combine"
modules = [{ name = "engine", reliability = 0.95 },
           { name = "thresher", reliability = 0.8, fed_by = ["engine"] }]
functions = [{ name = "threshing", modules = ["thresher"] }]
hazards = [{ name = "fire", modules = ["engine"], cost = 100 }]
"""
BRANCH = "inspections[1].programmes.current.fail"


def load(tmp_path, text):
    path = tmp_path / "fieldready.toml"
    path.write_text(text, encoding="utf-8")
    return load_settings(path)


def test_a_study_of_each_kind_loads_and_survives_being_stored(tmp_path):
    settings = load(tmp_path, STUDIES)
    assert settings.inspections[0].programmes["current"].failed.passed == "valve"
    assert settings.structures[1].numbers_used == ["failure_rate"]
    assert pickle.loads(pickle.dumps(settings)) == settings
    stored = settings.model_dump_json(by_alias=True, exclude_none=True, warnings="error")
    assert Settings.model_validate_json(stored) == settings


@pytest.mark.parametrize(
    ("right", "wrong", "place", "cause"),
    [
        (
            "completeness = 0.9",
            "completeness = 90",
            "structures[1].completeness = 90",
            "equal to 1",
        ),
        ("repair_rate = 0.1", "", "structures[1]", "give repair_rate, or a model and component"),
        ("repair_rate = 0.1", 'model = "SP-24"', "structures[1]", "both model and component"),
        ('"standby"', '"boom controller"', "structures", '"boom controller" comes twice'),
        ('"custom"', '"single"', "structures[2]", 'need kind = "custom"'),
        ('to = "none"', 'to = "non"', "structures[2]: transitions[2]", 'nearest is "none"'),
        ('up = ["two", ', "up = [", "structures[2]", 'starts in "two"'),
        (", rate = 0.003", "", "structures[2].transitions[2]", "either rate or event"),
        ("= 0.002", "= 0.002\nrepair_rate = 1", "structures[2]", "repair_rate has no effect"),
        ("miss = 0.2", "miss = -0.2", "inspections[1].checks[2].miss = -0.2", "equal to 0"),
        ('["pressure"]', '["presure"]', "inspections[1]: faults[2].fails", 'nearest is "pressure"'),
        ('check = "flow"', 'check = "flw"', "programmes.current.fail.check", 'nearest is "flow"'),
        ('fail = "pump"', 'fail = "x"', "programmes.current.fail.fail", "sound, pump, valve"),
        ('pass = "valve"', "pass = 3", f"{BRANCH}.pass = 3", "the name of a fault"),
        (', fail = "pump"', "", f"{BRANCH}.fail", "is missing"),
        ('pass = "valve"', 'pass = "valve", fails = 1', f"{BRANCH}.fails", "Did you mean fail?"),
        ("programmes.current", "programmes.best", "inspections[1]", "Rename yours"),
        ('name = "valve"', 'name = "sound"', "inspections[1].faults[2]", "another name"),
        ('name = "valve"', 'name = "pump"', "inspections[1]", '"pump" comes twice in faults'),
        (", fails = [", ", prior = 0.6, fails = [", "inspections[1]", "more than 1"),
        ("0.95", '0.95, fed_by = ["thresher"]', "function_graphs[1]", "engine → thresher → engine"),
        ('by = ["engine"]', 'by = ["engin"]', "[1]: modules[2].fed_by", 'nearest is "engine"'),
        ('["thresher"]', '["drum"]', "[1]: functions[1].modules", "not a module of this study"),
        ("0.95", "0.95, failure_rate = 0.1", "function_graphs[1].modules[1]", "not both"),
        ("cost = 100", 'cost = 100, kind = "joint"', "[1].hazards[1]", "two or more modules"),
    ],
)
def test_a_mistake_gets_one_message_that_points_at_it(tmp_path, right, wrong, place, cause):
    with pytest.raises(UsageError) as refusal:
        load(tmp_path, STUDIES.replace(right, wrong))
    (message,) = str(refusal.value).splitlines()
    assert place in message
    assert cause in message
    assert "?." not in message


def test_the_declarations_load_without_numpy():
    code = (
        "import sys, fieldready.schemas.settings.studies, fieldready.schemas.results.studies;"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("events", "said"),
    [
        ([{"name": "a", "inputs": ["pump"]}], 'events[1].inputs names "pump", which is no module:'),
        ([{"name": "a", "inputs": ["module:pmup"]}], 'The nearest is "module:pump"'),
        ([{"name": "a", "inputs": ["event:a"]}], "in a cycle: event:a → event:a"),
        ([{"name": "a"}], "the chance of an outside event"),
        (
            [{"name": "a", "chance": 1, "handlers": [{"name": "h", "stops": 1, "needs": ["x"]}]}],
            'events[1].handlers[1].needs names "x"',
        ),
    ],
)
def test_a_wrong_chain_is_refused_with_its_place(events, said):
    graph = {
        "name": "line",
        "modules": [{"name": "pump", "reliability": 0.9}],
        "functions": [{"name": "spraying", "modules": ["pump"]}],
        "events": events,
    }
    with pytest.raises(ValueError, match=re.escape(said)):
        StudySettings.model_validate({"function_graphs": [graph]})
