"""Small invented workspaces, each of a kind of file that headers alone do not explain."""

import shutil

import pytest

from fieldready.warehouse.workspace import Workspace
from support import Stepwise, case_folder, rows

BY_PLAN = "SELECT count(*) FILTER (NOT planned), count(*) FILTER (planned) FROM stops"


@pytest.mark.parametrize(
    ("name", "query", "expected"),
    [
        (
            "acres-by-year",
            "SELECT unit, round(end_usage - start_usage) FROM machines",
            [("ha", 1700)],
        ),
        ("advised-kind-turns-services-into-failures", BY_PLAN, [(2, 6)]),
        (
            "daily-rows-with-failure-flag",
            "SELECT machine_id, date::TEXT FROM stops",
            [("U2", "2025-03-17")],
        ),
        (
            "end-rows-with-count-zero",
            "SELECT count(DISTINCT machine_no), count(*) FILTER (failed) FROM histories",
            [(8, 10)],
        ),
        (
            "failed-before-with-entry",
            "SELECT round(shape, 4), round(scale, 2), n_failed FROM life_fits JOIN cohorts"
            " USING (cohort) WHERE distribution = 'weibull'",
            [(2.2649, 633.63, 15)],
        ),
        (
            "flag-written-as-decimal",
            "SELECT count(*) FILTER (failed), count(*) FROM lifetimes",
            [(5, 8)],
        ),
        (
            "form-questions-ignored",
            "SELECT any_value(unit), sum(downtime_hours) FROM stops",
            [("h", 6)],
        ),
        ("litres-in-quantity", "SELECT quantity FROM failures ORDER BY date", [(15,), (2,)]),
        (
            "meter-file-read-as-services",
            "SELECT unit, end_usage - start_usage FROM machines",
            [("h", 63), ("h", 63)],
        ),
        (
            "monthly-sheet-taken-for-summary",
            "SELECT end_usage - start_usage FROM machines",
            [(310,)],
        ),
        (
            "one-machine-history-fitted-as-lives",
            "SELECT failures, mtbf FROM machine_readiness WHERE season = 'all'",
            [(8, 1000)],
        ),
        (
            "only-id-column-refused",
            "SELECT count(*), count(DISTINCT machine_id) FROM stops",
            [(5, 3)],
        ),
        (
            "plate-and-model-in-title",
            "SELECT machine_id, count(*) FILTER (NOT planned), count(*) FILTER (planned)"
            " FROM stops GROUP BY ALL ORDER BY ALL",
            [("KLM204T", 2, 1), ("ZR5531B", 2, 1)],
        ),
        (
            "reported-date-beats-stop-times",
            "SELECT season, count(*), sum(downtime_hours) FROM stops GROUP BY ALL ORDER BY ALL",
            [("2024", 2, 2), ("2025", 3, 6)],
        ),
        (
            "result-words-rejected",
            "SELECT count(*), count(*) FILTER (failed) FROM lifetimes",
            [(10, 6)],
        ),
        (
            "variants-pooled",
            "SELECT cohort, count(*) FROM lifetimes GROUP BY ALL ORDER BY ALL",
            [("Rev A", 6), ("Rev B", 6)],
        ),
        (
            "warranty-population",
            "SELECT sum(n_units), sum(n_failed), sum(total_usage), (SELECT sum(cost) FROM stops)"
            " FROM cohorts",
            [(8, 2, 5400, 1900)],
        ),
        (
            "work-orders-as-components",
            "SELECT count(*) FILTER (NOT planned), count(*), sum(cost) FROM stops",
            [(2, 2, 2525)],
        ),
    ],
)
def test_it_is_read_as_a_person_reads_it(tmp_path, name, query, expected):
    workspace = Workspace(shutil.copytree(case_folder(name), tmp_path / name))
    if name.startswith("advised"):  # its settings hold the block that was once offered
        workspace.settings.unlink()
    assert rows(Stepwise(workspace), query) == expected
