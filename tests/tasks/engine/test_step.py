"""A step sees only what it declares, and changes nothing that another step wrote."""

import duckdb
import pytest

from fieldready.schemas.settings import Settings
from fieldready.schemas.table import Table
from fieldready.tasks.engine.memory import Memory
from fieldready.tasks.engine.step import StepError, step
from fieldready.tasks.engine.workbench import Workbench
from fieldready.tasks.tables import SET_ASIDE, working

IN_SQL, IN_PANDAS = working("in_sql", "", integer="n"), working("in_pandas", "", integer="n")


@step("", reads=[], writes=[IN_SQL, IN_PANDAS, SET_ASIDE])
def first(tables, settings):
    tables.execute("CREATE TABLE in_sql AS SELECT 1 AS n; CREATE TABLE scratch AS SELECT 3")
    return {IN_PANDAS: {"n": [2]}, SET_ASIDE: [{"row_key": 1}]}


@pytest.fixture
def workbench():
    workbench = Workbench(duckdb.connect(), Settings(), Memory())
    workbench.run(first, None)
    return workbench


def perform(workbench, work, reads=(), writes=()):
    @step("", reads=reads, writes=writes)
    def second(tables, settings):
        return work(tables)

    workbench.run(second, None)


def test_a_step_reads_what_it_declares_in_sql_or_as_frames(workbench):
    seen = []

    def work(tables):
        seen.append(tables.value("SELECT in_sql.n + in_pandas.n + $n FROM in_sql, in_pandas", n=4))
        seen.extend(tables[table]["n"][0] for table in (IN_SQL, IN_PANDAS))

    perform(workbench, work, [IN_SQL, IN_PANDAS])
    assert seen == [7, 1, 2]


@pytest.mark.parametrize("name", ["in_sql", "in_pandas", "set_aside", "scratch"])
def test_reading_an_undeclared_table_is_an_error(workbench, name):
    with pytest.raises(StepError, match=f"does not declare.*{name}"):
        perform(workbench, lambda tables: tables.execute(f"FROM {name}"))
    with pytest.raises(StepError, match=f"reads {name}, which it does not declare"):
        perform(workbench, lambda tables: tables[Table(name, "", ())])


@pytest.mark.parametrize("table", [IN_SQL, IN_PANDAS, SET_ASIDE])
def test_no_step_can_edit_the_output_of_another(workbench, table):
    with pytest.raises((duckdb.Error, StepError)):
        perform(workbench, lambda tables: tables.execute(f"DELETE FROM {table.name}"), [table])
    perform(workbench, lambda tables: tables[table].drop(index=0, inplace=True), [table])
    assert len(workbench.frame(table)) == 1


def test_a_step_writes_all_that_it_declares_and_no_more(workbench):
    other = Table("other", "", ())
    with pytest.raises(StepError, match="did not write other"):
        perform(workbench, lambda tables: None, writes=[other])
    with pytest.raises(StepError, match="does not declare"):
        perform(workbench, lambda tables: {other: []})


def test_a_gathered_table_has_each_writers_part_once_even_after_a_retry(workbench):
    def work(tables):
        tables.execute("INSERT INTO set_aside (row_key) VALUES (2)")

    for _ in range(2):
        perform(workbench, work, writes=[SET_ASIDE])
    assert sorted(workbench.frame(SET_ASIDE)["row_key"]) == [1, 2]


def test_sql_words_its_messages_from_the_catalogue(workbench):
    seen = []
    query = "SELECT message('common.sheet', {name: 'it''s {x}'}), message('prepare.nothing')"
    perform(workbench, lambda tables: seen.extend(tables.rows(query)))
    assert seen == [("sheet it's {x}", "nothing")]
