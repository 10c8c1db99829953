-- Machines whose failures are known only by their age. Each is watched from new to its last row,
-- unless its first failure comes so late that its log must have begun with it.
CREATE TEMP TABLE history_spans AS
WITH by_machine AS (
    SELECT
        machine_no, model,
        coalesce(mode(unit ORDER BY unit), 'units') AS unit,
        min(usage) FILTER (failed) AS first_failure,
        max(usage) AS end_usage,
        count(*) FILTER (failed) AS failures
    FROM histories JOIN fleet USING (machine_no)
    GROUP BY machine_no, model
)
SELECT
    machine_no, unit, end_usage,
    if(
        sum(failures - 1) FILTER (failures > 0) OVER peers >= 3
            AND first_failure * sum(failures - 1) FILTER (failures > 0) OVER peers
                > 12 * sum(end_usage - first_failure) OVER peers,
        first_failure,
        0
    ) AS start_usage
FROM by_machine
WINDOW peers AS (PARTITION BY model, unit);

INSERT INTO machine_usage BY NAME
    SELECT *, false AS from_operations, end_usage - start_usage AS work_logged FROM history_spans;

INSERT INTO usage_periods BY NAME SELECT *, end_usage - start_usage AS work FROM history_spans;

INSERT INTO event_usage BY NAME
    SELECT row_key, history_spans.unit, usage, 0 AS outside_log, true AS has_reading
    FROM histories JOIN history_spans USING (machine_no) WHERE failed;
