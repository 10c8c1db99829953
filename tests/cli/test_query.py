"""`query` reads the results and other files, writes other files, and cannot alter the results."""

import pytest

from commands import call


@pytest.fixture
def workspace(published, tmp_path):
    return published(tmp_path / "farm")


DETACH = "USE memory; DETACH results"
ALTER = "ATTACH 'results.duckdb' AS again (READ_WRITE); DELETE FROM again.lives"


@pytest.mark.parametrize(
    "sql",
    [
        ALTER,
        f"{DETACH}; {ALTER}",
        f"BEGIN; {DETACH}; {ALTER}; COMMIT",
        f"USE memory; EXPLAIN ANALYZE DETACH results; {ALTER}",
        f"{DETACH}; ATTACH 'results.duckdb' AS results; DELETE FROM results.lives",
        "USE memory; ATTACH OR REPLACE 'results.duckdb' AS results; DELETE FROM results.lives",
        "COPY lives TO 'results.duckdb'",
        "COPY (SELECT 'жнива') to /* there */ './logs/../results.duckdb' (FORMAT csv)",
        'COPY lives TO "results.duckdb"',
        "COPY lives TO '.fieldready/format.json'",
        "COPY lives TO '.' (PARTITION_BY cohort, OVERWRITE)",
    ],
)
def test_no_query_alters_the_results(workspace, sql):
    before = workspace.results.read_bytes()
    assert call("query", sql, cwd=workspace.root).returncode == 2
    assert workspace.results.read_bytes() == before


def test_other_files_are_still_read_and_written(workspace):
    sql = """
        COPY (FROM lives WHERE failed) TO 'it''s.csv';
        ATTACH 'own.duckdb'; CREATE TABLE own.kept AS FROM 'it''s.csv'; DETACH own;
        ATTACH 'own.duckdb' (READ_ONLY);
        SELECT (SELECT count(*) FROM own.kept) AS kept, count(*) AS logged FROM 'logs/failures.csv'
    """
    done = call("query", sql, "--format", "csv", cwd=workspace.root)
    assert (done.returncode, done.stdout) == (0, "kept,logged\n2,2\n")
    pivot = call(
        "query", "PIVOT lives ON failed USING count(*) GROUP BY cohort", cwd=workspace.root
    )
    assert "M/pump" in pivot.stdout
