CREATE TEMP TABLE all_lines AS
    SELECT * RENAME (repair_hours AS hours), false AS planned FROM failures
    UNION ALL BY NAME
    SELECT * RENAME (duration_hours AS hours), true AS planned FROM maintenance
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

-- quantity is NULL where the line gives none.
CREATE TABLE line_parts AS
    SELECT
        row_key, component, position, all_lines.quantity, failed_quantity,
        coalesce(action, if(cause = 'technological', 'adjusted', 'replaced')) AS action,
        coalesce(component_type, 'part') AS component_type
    FROM all_lines
    JOIN fleet USING (machine_no)
    LEFT JOIN (SELECT model, component, component_type FROM catalogue) USING (model, component)
    WHERE component IS NOT NULL;

CREATE TABLE log_facts AS
    SELECT
        EXISTS (FROM sheets WHERE kind IN ('failures', 'histories'))
        OR EXISTS (FROM work_lines WHERE NOT planned) AS has_failure_log;
