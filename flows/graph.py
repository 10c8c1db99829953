"""The order of a run, derived from the tables that its steps declare.

Prefect and `--direct` both follow it.
"""

from collections.abc import Iterable
from functools import cache
from graphlib import CycleError, TopologicalSorter

from ..tasks.decide.actions import rank_actions
from ..tasks.decide.costs import sum_costs
from ..tasks.decide.demand import forecast_demand
from ..tasks.decide.order_list import make_order_list
from ..tasks.decide.replacement import plan_replacements
from ..tasks.decide.spares import choose_spares
from ..tasks.decide.stock.plan import plan_stock
from ..tasks.decide.stock.terms import settle_terms
from ..tasks.decide.stock.use import sum_part_use
from ..tasks.decide.work_due import (
    find_services_due,
    find_work_due,
    price_work_due,
    strip_forecasts,
)
from ..tasks.decide.years import compare_years
from ..tasks.doubts.mark import mark_estimates
from ..tasks.doubts.parts import ask_about_ages, doubt_parts
from ..tasks.doubts.raise_doubts import raise_doubts
from ..tasks.engine.step import RunStep, StepError
from ..tasks.estimate.fits import compare_attributes, estimate_cohorts
from ..tasks.estimate.gather import gather_cohorts
from ..tasks.estimate.lives import build_lives
from ..tasks.indicators.control import assess_control
from ..tasks.indicators.ranking import rank_machines
from ..tasks.indicators.readiness import assess_readiness
from ..tasks.indicators.trends import find_trends
from ..tasks.intake.ingest import read_logs
from ..tasks.prepare.merge.catalogue import list_components
from ..tasks.prepare.merge.merge import merge_files
from ..tasks.prepare.removals.facts import gather_part_facts
from ..tasks.prepare.removals.removals import find_removals
from ..tasks.prepare.stops.stops import join_stops
from ..tasks.prepare.stops.text import read_text
from ..tasks.prepare.stops.work import list_work
from ..tasks.prepare.usage.usage import measure_usage
from ..tasks.prepare.windows.in_service import find_machines_in_service
from ..tasks.prepare.windows.totals import count_stops
from ..tasks.prepare.windows.windows import find_windows
from ..tasks.publish.notices import advise
from ..tasks.publish.questions import list_decisions, rank_questions
from ..tasks.publish.results import publish, write_results
from ..tasks.publish.row_counts import account_for_rows
from ..tasks.studies.step import evaluate
from ..tasks.tables import GATHERED

Graph = dict[RunStep, list[RunStep]]
"""Each step with the steps whose tables it reads. A step stands after all of those."""


def graph_of(steps: Iterable[RunStep]) -> Graph:
    steps = list(steps)
    writers: dict[str, list[RunStep]] = {}
    for step in steps:
        for table in step.writes:
            if table.name in writers and table not in GATHERED:
                first = writers[table.name][0]
                raise StepError(f"{first.name} and {step.name} both write {table.name}")
            writers.setdefault(table.name, []).append(step)
    needs: Graph = {}
    for step in steps:
        if missing := [table.name for table in step.reads if table.name not in writers]:
            raise StepError(f"{step.name} reads {missing}, which no step writes")
        needs[step] = list(dict.fromkeys(w for table in step.reads for w in writers[table.name]))
    try:
        return {step: needs[step] for step in TopologicalSorter(needs).static_order()}
    except CycleError as error:
        cycle = " → ".join(step.name for step in error.args[1])
        raise StepError(f"the steps wait for one another: {cycle}") from None


def leading_to(*targets: RunStep) -> list[RunStep]:
    """These steps and all that they need, in order."""
    wanted = set(targets)
    for step in reversed(GRAPH):
        if step in wanted:
            wanted.update(GRAPH[step])
    return [step for step in GRAPH if step in wanted]


@cache
def last_needs(step: RunStep) -> list[RunStep]:
    """The step's needs, less those that another of them already waits for."""
    earlier = set(leading_to(*(own for need in GRAPH[step] for own in GRAPH[need])))
    return [need for need in GRAPH[step] if need not in earlier]


def by_urgency() -> list[RunStep]:
    """All the steps, first those for which the longest chain of others waits."""
    chain = dict.fromkeys(GRAPH, 0)
    for step in reversed(GRAPH):
        for need in GRAPH[step]:
            chain[need] = max(chain[need], chain[step] + 1)
    return sorted(GRAPH, key=lambda step: -chain[step])


GRAPH = graph_of(
    [
        read_logs,
        merge_files,
        list_components,
        read_text,
        list_work,
        join_stops,
        measure_usage,
        account_for_rows,
        find_windows,
        count_stops,
        find_machines_in_service,
        gather_part_facts,
        find_removals,
        build_lives,
        gather_cohorts,
        estimate_cohorts,
        compare_attributes,
        assess_readiness,
        assess_control,
        rank_machines,
        find_trends,
        sum_costs,
        forecast_demand,
        compare_years,
        choose_spares,
        plan_replacements,
        make_order_list,
        sum_part_use,
        settle_terms,
        plan_stock,
        strip_forecasts,
        find_services_due,
        find_work_due,
        price_work_due,
        rank_actions,
        raise_doubts,
        doubt_parts,
        ask_about_ages,
        mark_estimates,
        evaluate,
        advise,
        rank_questions,
        list_decisions,
        write_results,
        publish,
    ]
)
