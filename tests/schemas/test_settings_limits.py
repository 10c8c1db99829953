"""Settings of any size or shape are read, or refused in words."""

import random
import re
import tomllib
from contextlib import suppress

import pytest

from fieldready.schemas.errors import UsageError
from fieldready.schemas.settings import load_settings
from fieldready.tasks.studies.evaluate import evaluate_studies
from fieldready.warehouse.database import open_results
from support import ROOT

EXAMPLES = ROOT / "cli" / "examples"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "fieldready.toml").write_text(text, "utf-8")
        return load_settings(tmp_path / "fieldready.toml")

    return load


def structure(states):
    moves = ",".join(f'{{from = "s{n}", to = "s{n + 1}", rate = 1}}' for n in range(states - 1))
    names = [f"s{n}" for n in range(states)]
    head = '[[structures]]\nname = "a"\nkind = "custom"'
    return f'{head}\nstates = {names}\nup = ["s0"]\ntransitions = [{moves}]'


def inspection(faults, more=""):
    fault = '{{name = "f{}", mtbf_hours = 100, repair_hours = 1, fails = ["c"]}}'
    listed = ",".join(map(fault.format, range(faults)))
    head = '[[inspections]]\nname = "a"\nperiod_hours = 1\nchecks = [{name = "c", hours = 1}]'
    return f"{head}\nfaults = [{listed}]\n{more}"


NO_SEARCH = 'search = false\nprogrammes.p = {check = "c", pass = "sound", fail = "f0"}'
TOO_LARGE = {
    "states": (structure(1500), "1,500 entries, and the limit is 150"),
    "searched faults": (inspection(300), "at most 100 faults"),
    "faults": (inspection(501, NO_SEARCH), "the limit is 500"),
    "simulations": (inspection(1, "simulated_inspections = 10_000_000"), "equal to 1,000,000"),
    "arrays": ("a = " + "[" * 5000 + "]" * 5000, "limit of 64 levels"),
    "tables": ("a = " + "{a = " * 5000 + "1" + "}" * 5000, "limit of 64 levels"),
    "fewer tables": ("a = " + "{a = " * 70 + "1" + "}" * 70, "limit of 64 levels"),
    "dotted keys": ("a." * 5000 + "a = 1", "limit of 64 levels"),
    "headings": ("[" + "'a' . " * 5000 + "a]", "limit of 64 levels"),
    "digits": ("cv = " + "1" * 5000, "not valid TOML"),
    "bytes": ("#" * 1_000_001, "limit of 1,000,000 bytes"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_what_is_too_large_is_refused_with_its_limit(load, case):
    text, said = TOO_LARGE[case]
    with pytest.raises(UsageError, match=re.escape(said)):
        load(text)


def test_what_is_at_the_limit_is_read(load):
    assert len(load(structure(150)).structures[0].states) == 150
    assert (
        len(load(inspection(100, "simulated_inspections = 1_000_000")).inspections[0].faults) == 100
    )
    assert len(load(inspection(500, NO_SEARCH)).inspections[0].faults) == 500


ODD_VALUES = [
    *["0", "-1", "1", "1e-320", "1e308", "nan", "inf", "9" * 30, "9" * 400, "true", "[]", "{}"],
    *['""', '"{x}"', '"\\u0000"', '"../.."', "[[1]]", "{a = 1}", "0001-01-01", "07:00:00"],
]
VALUE = re.compile(r'(?<== )(?:"[^"\n]*"|[\d.e-]+|true|false|\[[^][{}\n]*\])')


def with_an_odd_value(text, draws):
    found = draws.choice(list(VALUE.finditer(text)))
    return text[: found.start()] + draws.choice(ODD_VALUES) + text[found.end() :]


def with_a_slip(text, draws):
    at = draws.randrange(len(text))
    return (
        text[:at] + draws.choice(["", *"\n\"'[]{}=.,#\\ж"]) + text[at + draws.choice([0, 1, 30]) :]
    )


def test_mutated_settings_are_read_or_refused_in_words(load):
    template = (EXAMPLES / "fieldready.toml").read_text("utf-8")
    valid = re.sub(r"^# (?=\w+ = |\[)", "", template, flags=re.MULTILINE)
    valid += (EXAMPLES / "studies.toml").read_text("utf-8")
    assert tomllib.loads(valid).keys() == load(valid).model_fields_set
    draws, refused = random.Random(0), 0
    for mutate in [with_an_odd_value, with_a_slip] * 400:
        try:
            load(mutate(valid, draws)).model_dump_json()
        except UsageError as error:
            assert str(error).startswith("fieldready.toml")
            refused += 1
    assert 200 < refused < 750


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_study_with_any_value_that_is_accepted_gets_a_row(load, demo):
    with open_results(demo) as connection:
        rates = connection.execute("FROM component_rates").df().convert_dtypes()
    text = (EXAMPLES / "studies.toml").read_text("utf-8")
    studies = [f"[[{block}" for block in re.split(r"^\[\[(?=\w+\]\])", text, flags=re.M)[1:]]
    draws, statuses = random.Random(0), []
    while len(statuses) < 15:
        with suppress(UsageError):
            settings = load(with_an_odd_value(draws.choice(studies), draws))
            tables, _ = evaluate_studies(settings, rates, mission_hours=10, confidence=0.95)
            [headlines] = [
                rows for name, rows in tables.items() if name.endswith("_results") and len(rows)
            ]
            statuses.append(headlines["status"].iloc[0])
    assert "ok" in statuses
