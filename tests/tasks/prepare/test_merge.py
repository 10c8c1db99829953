"""Rows beside other rows and files: names, repeats, conflicts and impossible dates."""

from datetime import date

import pytest

from fieldready.tasks.prepare.merge.merge import merge_files
from support import Stepwise, daily_hours, make_workspace, one_row, rows, run, shared_data

HEADER = "machine_id,date,component\n"
VALVE = "A,2025-04-02,valve\n"


def ran(tmp_path, settings="", **logs):
    workspace = Stepwise(make_workspace(tmp_path, settings, **logs), merge_files)
    unreconciled = """
        FROM source_files
        WHERE rows_read <> rows_accepted + rows_rejected + rows_duplicate + rows_filtered
            OR rows_rejected <> (SELECT count(*) FROM rejected_rows WHERE file = source_files.file)
    """
    assert rows(workspace, unreconciled) == []
    return workspace


def totals(workspace):
    query = "SELECT machine_id, hours, failures FROM machine_readiness WHERE season = 'all'"
    return rows(workspace, query)


def rejected(workspace):
    return rows(workspace, "SELECT file, row_number, column_name FROM rejected_rows")


def noticed(workspace, code):
    return rows(workspace, f"SELECT file, row_number FROM notices WHERE code = '{code}'")


def test_a_row_counts_as_often_as_in_the_file_that_has_it_most(tmp_path):
    workspace = ran(
        tmp_path,
        april=daily_hours("A", days=6),
        both=daily_hours("A", days=10),
        failures_1=HEADER + VALVE,
        failures_2=HEADER + VALVE * 2 + "A,2025-04-09,pump",
    )
    assert totals(workspace) == [("A", 100, 3)]
    counts = "SELECT file, rows_read, rows_duplicate FROM source_files WHERE rows_duplicate > 0"
    assert rows(workspace, counts) == [("april.csv", 6, 6), ("failures_1.csv", 1, 1)]
    assert noticed(workspace, "repeated_row") == [("failures_2.csv", 3)]


def test_rows_that_share_a_record_id_count_once_and_conflicts_are_said(tmp_path):
    header = "machine_id,date,record_id,repair_hours\n"
    workspace = ran(
        tmp_path,
        operations=daily_hours("A"),
        failures_1=header + "A,2025-04-02,W1,3\nA,2025-04-03,W2,1",
        failures_2=header + "A,2025-04-02,W1,\nA,2025-04-03,W2,5",
    )
    row = one_row(workspace, "FROM machine_readiness WHERE season = 'all'")
    assert (row["failures"], row["repair_hours"]) == (2, 8)
    assert rejected(workspace) == [("failures_1.csv", 3, "repair_hours")]
    assert "failures_2.csv, row 3" in one_row(workspace, "FROM rejected_rows")["reason"]


def test_a_machine_registered_twice_as_two_models_is_a_conflict(tmp_path):
    workspace = ran(tmp_path, machines="machine_id,model\nA,M\nA,N\nB,M\nB,M")
    assert rejected(workspace) == [("machines.csv", 2, "model")]
    assert rows(workspace, "SELECT machine_id, model FROM machines") == [("A", "N"), ("B", "M")]


def test_case_spacing_and_look_alike_letters_name_one_machine_but_zeros_do_not(tmp_path):
    workspace = ran(
        tmp_path,
        machines="machine_id,model\nKC-1,M\n007,M\n7,M",
        components="model,component\nм,Drive belt",
        operations=daily_hours("КС-1", "007", "7"),
        failures=HEADER + "kc - 1,2025-04-02,drive  BELT",
    )
    assert totals(workspace) == [("007", 100, 0), ("7", 100, 0), ("KC-1", 100, 1)]
    assert rows(workspace, "SELECT cohort, n_failed FROM cohorts") == [("M/Drive belt", 1)]
    assert len(noticed(workspace, "same_name")) == 3
    assert noticed(workspace, "leading_zeros")


def test_impossible_dates_are_rejected_and_count_for_nothing(tmp_path):
    workspace = ran(
        tmp_path,
        machines="machine_id,commissioned_on,retired_on\nA,2025-03-01,\nB,,2025-04-10",
        operations=daily_hours("A", "B", days=10) + "\nA,2052-04-11,10",
        failures="""
            machine_id,date
            A,2025-02-01
            A,2025-03-20
            A,2025-04-12
            A,2025-08-01
            B,2025-04-11
        """,
    )
    assert totals(workspace) == [("A", 100, 1), ("B", 100, 0)]
    reasons = rows(workspace, "SELECT row_number, reason FROM rejected_rows")
    causes = ["commissioned", "outside the usage", "outside the usage", "retired", "far beyond"]
    assert [number for number, _ in reasons] == [2, 3, 5, 6, 22]
    assert all(cause in reason for cause, (_, reason) in zip(causes, reasons, strict=True))
    assert noticed(workspace, "after_usage_log") == [("failures.csv", 4)]


def test_latest_date_admits_a_log_that_resumes_after_years(tmp_path):
    operations = daily_hours("A", days=30, start="2015-04-01") + "\nA,2025-04-01,10"
    assert totals(ran(tmp_path / "a", operations=operations))[0][1] == 300
    assert (
        totals(ran(tmp_path / "b", "latest_date = 2026-01-01", operations=operations))[0][1] == 310
    )


def test_a_day_holds_no_more_than_24_hours_and_corrected_copies_are_noticed(tmp_path):
    workspace = ran(
        tmp_path,
        new="machine_id,date,hours\nA,2025-04-01,14\nA,2025-04-02,9",
        old="machine_id,date,hours\nA,2025-04-01,13\nA,2025-04-02,8",
        totals="machine_id,date_from,date,hours\nA,2025-04-01,2025-04-30,23",
    )
    assert rejected(workspace) == [("old.csv", 2, "hours")]
    assert noticed(workspace, "similar_rows") == [("old.csv", 3)]
    assert noticed(workspace, "overlapping_periods") == [("totals.csv", 2)]


def test_a_back_test_leaves_out_later_rows(tmp_path):
    workspace = make_workspace(
        tmp_path, operations=daily_hours("A"), failures=HEADER + VALVE + "A,2025-04-09,valve"
    )
    record = run(workspace, as_of=date(2025, 4, 5))
    assert totals(workspace) == [("A", 50, 1)]
    assert (record.exit_code, record.counts["rows_filtered"]) == (0, 6)
    assert rows(workspace, "FROM indicator_history") == []


def test_excavator_work_orders_need_only_a_sources_block(tmp_path):
    workspace = make_workspace(
        tmp_path,
        """
        [[sources]]
        match = "excavators.csv"
        kind = "failures"
        columns = { machine_id = "Asset", date = "BscStartDate" }
        where = { PMType = ["PM01"] }
        """,
    )
    source = shared_data("excavators.csv")
    (workspace.logs / source.name).write_bytes(source.read_bytes())
    workspace = Stepwise(workspace)
    assert rows(workspace, "SELECT row_number FROM rejected_rows") == [(3454,)]
    assert rows(workspace, "SELECT rows_read, rows_accepted FROM source_files") == [(5485, 5216)]
    machines = rows(
        workspace,
        "SELECT machine_id, unit, hours, failures, technical_rate FROM machine_readiness"
        " WHERE season = 'all'",
    )
    assert [machine[:3] for machine in machines] == [(name, "days", None) for name in "ABCDE"]
    assert sum(machine[3] for machine in machines) == 5216
    lines = source.read_text("latin-1").splitlines()
    for name, _, _, failures, rate in machines:
        days = [
            date.fromisoformat(x[:10]) for x in lines if x[10:13] == f",{name}," and ",PM01," in x
        ]
        # D's last 44 days of silence are too few to show that it had gone before the log ended.
        end = date(2011, 12, 1) if name == "D" else max(days)
        assert rate == pytest.approx(failures / (end - min(days)).days)
