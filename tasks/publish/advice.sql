-- What further data would give more.
INSERT INTO pending_notices (level, code, message)
WITH has AS (
    SELECT
        EXISTS (FROM fleet) AS machines,
        EXISTS (FROM fleet WHERE model <> 'unknown') AS models,
        EXISTS (FROM fleet WHERE last_date IS NOT NULL) AS logs,
        (SELECT has_failure_log FROM log_facts) AS failure_log,
        EXISTS (FROM timed_failures) AS failures,
        EXISTS (FROM machine_units WHERE unit = 'h') AS hours,
        EXISTS (FROM timed_failures WHERE component IS NOT NULL) AS named_parts,
        EXISTS (FROM catalogue) AS components,
        EXISTS (FROM timed_failures WHERE known_hours IS NOT NULL) AS repair_times,
        EXISTS (FROM maintenance WHERE duration_hours IS NOT NULL) AS service_times
)
SELECT 'advice', split_part(wording, '.', 3), message(wording)
FROM (
    SELECT unnest([
        if(NOT logs, 'run.advice.add_logs', NULL),
        if(logs AND NOT failure_log, 'run.advice.add_failures', NULL),
        if(failures AND NOT hours, 'run.advice.add_hours', NULL),
        if(machines AND NOT models, 'run.advice.add_machines', NULL),
        if(failures AND NOT named_parts, 'run.advice.name_components', NULL),
        if(named_parts AND NOT components, 'run.advice.add_components', NULL),
        if(failures AND NOT repair_times, 'run.advice.add_repair_times', NULL),
        if(failures AND NOT service_times, 'run.advice.add_maintenance', NULL)
    ]) AS wording
    FROM has
)
WHERE wording IS NOT NULL;
