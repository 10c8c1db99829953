"""The order comes from what the steps declare, and from nothing else."""

import random
import threading

import pytest

from fieldready.flows import graph
from fieldready.flows.graph import GRAPH, graph_of, last_needs, leading_to
from fieldready.flows.pipeline import take_steps
from fieldready.schemas.results import RESULTS
from fieldready.schemas.table import Table
from fieldready.tasks.engine.step import StepError, step
from fieldready.tasks.estimate.fits import estimate_cohorts
from fieldready.tasks.prepare.windows.totals import count_stops
from fieldready.tasks.publish.results import publish
from support import assert_same_results, rows, run, small_fleet, write_log

A, B = Table("a", "", ()), Table("b", "", ())


def declared(reads, writes):
    return step("", reads=reads, writes=writes)(lambda tables, settings: None)


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([declared([], [A]), declared([], [A])], "both write a"),
        ([declared([B], [A]), declared([A], [B])], "wait for one another"),
        ([declared([A], [A])], "wait for one another"),
        ([declared([B], [A])], "which no step writes"),
    ],
)
def test_a_second_writer_a_cycle_or_a_missing_table_is_an_error(steps, fault):
    with pytest.raises(StepError, match=fault):
        graph_of(steps)


def test_every_result_has_a_writer_and_every_step_comes_before_publishing():
    assert {table.name for each in GRAPH for table in each.writes} >= RESULTS.keys()
    assert leading_to(publish) == list(GRAPH)


@pytest.mark.long
def test_the_order_in_which_steps_are_listed_changes_nothing(tmp_path, monkeypatch):
    listed, shuffled = small_fleet(tmp_path / "listed"), small_fleet(tmp_path / "shuffled")
    for workspace in (listed, shuffled):
        write_log(workspace, "late_failures", "machine_id,date\nA,2025-08-01")
    run(listed)
    monkeypatch.setattr(graph, "GRAPH", graph_of(random.Random(0).sample(list(GRAPH), len(GRAPH))))
    assert list(graph.GRAPH) != list(GRAPH)
    run(shuffled)
    assert_same_results(listed, shuffled)
    assert rows(shuffled, "SELECT file FROM rejected_rows") == [("late_failures.csv",)]


def test_a_steps_last_needs_lead_to_all_its_needs_and_none_to_another():
    for each, needs in GRAPH.items():
        last = last_needs(each)
        assert set(last) <= set(needs) <= set(leading_to(*last))
        assert not any(other in leading_to(need)[:-1] for need in last for other in last)


def test_each_step_starts_after_all_that_it_needs_have_ended():
    ended, threads, beside_has_begun = [], {}, threading.Event()

    def perform(each):
        assert set(GRAPH[each]) <= set(ended)
        threads[each] = threading.current_thread()
        if each is count_stops:
            beside_has_begun.set()
        if each is estimate_cohorts:
            assert beside_has_begun.wait(30)
        ended.append(each)

    publishing = []
    take_steps(perform, lambda _: None, publishing.append)
    assert (len(ended), set(ended), ended[-1]) == (len(GRAPH), set(GRAPH), publish)
    assert publishing == [False] * (len(GRAPH) - 1) + [True]
    assert {threads[each] for each in GRAPH if each.uses_run} == {threading.current_thread()}


@pytest.mark.parametrize("failing", [count_stops, estimate_cohorts])
def test_a_fault_on_either_thread_ends_the_run_unpublished(failing):
    begun = []

    def perform(each):
        begun.append(each)
        if each is failing:
            raise ValueError(each.name)

    with pytest.raises(ValueError, match=failing.name):
        take_steps(perform, lambda _: None, lambda _: None)
    assert not [each for each in begun if failing in GRAPH[each] or each is publish]
