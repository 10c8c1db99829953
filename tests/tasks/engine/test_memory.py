"""A step is skipped when nothing that it reads has changed, and the results never show it."""

import random
import shutil
from datetime import date

import duckdb
import pytest

from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.schemas.settings import Settings
from fieldready.tasks.engine import workbench
from fieldready.tasks.engine.memory import Memory
from fieldready.tasks.engine.step import StepError, step
from fieldready.tasks.tables import working
from fieldready.warehouse.workspace import Workspace
from support import ROOT, assert_same_results, make_workspace, rows, run, small_fleet, write_log

PAIR, SEEN = working("pair", "", real="a b"), working("seen", "", real="a")


class Chain:
    """`source` makes a pair of two settings, and `reader` reads the first of the pair."""

    def __init__(self):
        self.memory, self.called, self.fails = Memory(), [], False

        @step("", reads=[], settings=["cv", "confidence"], writes=[PAIR])
        def source(tables, settings):
            self.called.append("source")
            values = {"a": settings.cv, "b": settings.confidence}
            tables.execute("CREATE TABLE pair AS SELECT $a::DOUBLE AS a, $b::DOUBLE AS b", **values)

        @step("", reads=[PAIR.only("a")], writes=[SEEN])
        def reader(tables, settings):
            self.called.append("reader")
            if self.fails:
                raise OSError
            return {SEEN: tables.frame("FROM pair")}

        self.steps = source, reader

    def run(self, **given):
        """The steps that were called, and what the reader's table then holds."""
        self.called, settings = [], Settings(**given)
        bench = workbench.Workbench(duckdb.connect(), settings, self.memory)
        for each in self.steps:
            bench.run(each, each.part_of(settings))
        return self.called, bench.frame(SEEN)["a"][0]


def test_a_step_runs_only_for_a_change_in_its_own_settings_or_columns():
    chain = Chain()
    assert chain.run() == (["source", "reader"], 0.1)
    assert chain.run(service_level=0.8) == ([], 0.1)
    assert chain.run(confidence=0.9) == (["source"], 0.1)
    assert chain.run(cv=0.2) == (["source", "reader"], 0.2)
    assert chain.run(cv=0.2, language="uk") == (["source", "reader"], 0.2)


def test_a_step_that_failed_is_not_skipped():
    chain = Chain()
    chain.run()
    chain.fails = True
    with pytest.raises(OSError):
        chain.run(cv=0.2)
    chain.fails = False
    assert chain.run(cv=0.2) == (["reader"], 0.2)


def test_a_run_with_a_long_table_remembers_nothing(monkeypatch):
    chain = Chain()
    chain.run()
    monkeypatch.setattr(workbench, "MOST_ROWS", 0)
    assert chain.run(cv=0.2) == (["source", "reader"], 0.2)
    assert chain.memory == Memory()


@pytest.mark.parametrize("read", [lambda s: s.confidence, lambda s: s.is_set("confidence")])
def test_reading_an_undeclared_setting_is_an_error(read):
    declared = step("", reads=[], settings=["cv"], writes=[])(lambda tables, settings: None)
    with pytest.raises(StepError, match="reads the setting confidence"):
        read(declared.part_of(Settings()))
    with pytest.raises(StepError, match="no setting"):
        step("", reads=[], settings=["cw"], writes=[])


@pytest.mark.parametrize("columns", ["1.0 AS a", "1.0 AS a, 'x' AS b", "1.0 a, 2.0 b, 3.0 c"])
def test_a_working_table_is_held_to_its_columns(columns):
    @step("", reads=[], writes=[PAIR])
    def wrong(tables, settings):
        tables.execute(f"CREATE TABLE pair AS SELECT {columns}")

    with pytest.raises(StepError, match="pair is not as declared"):
        workbench.Workbench(duckdb.connect(), Settings(), Memory()).run(wrong, None)


def steps_called(workspace):
    called = set()

    def run_steps(run, *others):
        run_directly(run, *others)
        called.update(each.name for each in run.workbench.called)

    recompute(workspace, run_steps, with_report=False)
    return called


def test_a_new_price_or_service_level_redoes_no_usage_stops_lives_or_fits(tmp_path):
    workspace = small_fleet(tmp_path)
    header = "model,component,quantity,part_cost"
    write_log(workspace, "components", f"{header}\nM,pump,1,50\nM,tine,4,5")
    early = {"merge_files", "join_stops", "measure_usage", "build_lives", "estimate_cohorts"}
    assert steps_called(workspace) >= early
    write_log(workspace, "components", f"{header}\nM,pump,1,60\nM,tine,4,5")
    assert not steps_called(workspace) & early
    assert rows(workspace, "SELECT unit_price FROM spares_forecast") == [(60,), (5,)]
    workspace.settings.write_text("service_level = 0.6\ndowntime_cost_per_hour = 9")
    assert not steps_called(workspace) & early
    stored = "SELECT estimated_size FROM duckdb_tables() WHERE table_name = 'spares_forecast'"
    assert rows(workspace, stored) == [(2,)]  # the replaced rows have left the file
    assert not workspace.is_busy()
    duckdb.connect(workspace.store, read_only=True).close()  # which an open store would refuse

    assert not workspace.report.exists()
    assert not recompute(workspace, run_directly).is_new
    assert "pump" in workspace.report.read_text("utf-8")


class Farm:
    """The tutorial's workspace, with edits such as a user makes."""

    def __init__(self, folder, seed):
        self.workspace, self.draw = make_workspace(folder), random.Random(seed)
        shutil.copy(ROOT / "docs" / "tutorial" / "simulated_farm.xlsx", self.workspace.logs)
        self.settings, self.source, self.as_of = {}, "", None
        self.parts = {"tine": [24, 14, ""], "bearing": [4, 85, ""], "hydraulic hose": [2, 48, ""]}

    def edits(self):
        choice, parts = self.draw.choice, list(self.parts.values())
        block = (
            '[[sources]]\nmatch = "*.xlsx"\nsheet = "Repairs"\ncolumns = {{{} = "Repair time, h"}}'
        )
        return [
            lambda: choice(parts).__setitem__(1, self.draw.randrange(1, 99)),
            lambda: choice(parts).__setitem__(0, self.draw.randrange(1, 30)),
            lambda: choice(parts).__setitem__(2, choice(["oil", "service"])),
            lambda: self.settings.update(service_level=choice([0.6, 0.8])),
            lambda: self.settings.update(downtime_cost_per_hour=choice([5, 70])),
            lambda: self.settings.update(choice([{"confidence": 0.8}, {"horizon_days": 90}])),
            lambda: self.settings.update(choice([{"language": "uk"}, {"season_start": "09-01"}])),
            lambda: setattr(self, "source", block.format("waiting_hours")),
            lambda: setattr(self, "as_of", date(2025, 5, self.draw.randrange(1, 29))),
            lambda: write_log(self.workspace, "a", "machine_id,aliases\nTC-6 #101,TC-6 #102"),
            lambda: write_log(self.workspace, "b", "machine_id,date,note\n103,2024-05-02,new tine"),
        ]

    def save(self):
        lines = [f"{key} = {value!r}" for key, value in self.settings.items()]
        self.workspace.settings.write_text("\n".join([*lines, self.source]))
        lines = [",".join(map(str, ["Cultivator TC-6", n, *p])) for n, p in self.parts.items()]
        header = "model,component,quantity,part_cost,aliases"
        write_log(self.workspace, "parts", "\n".join([header, *lines]))


def test_random_edits_give_the_results_of_a_fresh_run(tmp_path, monkeypatch):
    farm, copies = Farm(tmp_path / "farm", seed=0), []
    farm.save()
    run(farm.workspace, with_report=False)
    edits = farm.edits()
    farm.draw.shuffle(edits)
    for number, edit in enumerate(edits, 1):
        edit()
        farm.save()
        run(farm.workspace, as_of=farm.as_of, with_report=False)
        if number in (len(edits) // 2, len(edits)):
            ignored = shutil.ignore_patterns(".fieldready")
            warm = shutil.copytree(farm.workspace.root, tmp_path / f"{number}", ignore=ignored)
            copies.append((Workspace(warm), farm.as_of))
    for warm, as_of in copies:
        fresh = Workspace(shutil.copytree(warm.root, f"{warm.root}-fresh"))
        run(fresh, as_of=as_of, with_report=False)
        assert_same_results(warm, fresh)
        monkeypatch.setattr(workbench, "MOST_ROWS", 0)  # the second goes a large fleet's way
