-- Failures, services and undated histories as one list, under the same column names.
CREATE TEMP VIEW all_lines AS
    SELECT * REPLACE (if(planned, NULL, coalesce(cause, 'technical')) AS cause)
    FROM (
        SELECT * RENAME (repair_hours AS hours) FROM failures
        UNION ALL BY NAME
        SELECT * RENAME (duration_hours AS hours) FROM maintenance
    )
    JOIN line_plans USING (row_key)
    UNION ALL BY NAME
    SELECT row_key, machine_no, repair_hours AS hours, 'technical' AS cause, false AS planned
    FROM histories WHERE failed;

-- A line of a history has no date.
CREATE TABLE work_lines AS
    SELECT
        row_key, machine_no, date, planned, record_id, started_at, ended_at, hours, waiting_hours,
        cause, detected_by, units_checked, hour_meter, area_meter, odometer, cost, currency,
        day_is_unknown, COLUMNS('_typed$')
    FROM all_lines;

CREATE TABLE log_facts AS
    SELECT
        EXISTS (FROM sheets WHERE kind IN ('failures', 'histories'))
        OR EXISTS (FROM work_lines WHERE NOT planned) AS has_failure_log;
