"""The order comes from what the steps declare, and from nothing else."""

import random

import pytest

from fieldready.flows import graph
from fieldready.flows.graph import GRAPH, graph_of, leading_to
from fieldready.schemas.results import RESULTS
from fieldready.schemas.table import Table
from fieldready.tasks.publish.results import publish
from fieldready.tasks.step import StepError, step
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
