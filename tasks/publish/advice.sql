-- What further data would give more.
INSERT INTO pending_notices (level, code, message)
WITH has AS (
    SELECT
        EXISTS (FROM fleet) AS machines,
        EXISTS (FROM fleet WHERE model <> 'unknown') AS models,
        EXISTS (FROM fleet WHERE last_date IS NOT NULL) AS logs,
        (SELECT has_failure_log FROM log_facts) AS failure_log,
        EXISTS (FROM watched_failures) AS failures,
        EXISTS (FROM machine_units WHERE unit = 'h') AS hours,
        EXISTS (FROM stop_parts WHERE NOT planned) AS named_parts,
        EXISTS (FROM catalogue) AS components,
        EXISTS (FROM watched_failures WHERE known_hours IS NOT NULL) AS repair_times,
        EXISTS (FROM joined_stops WHERE planned) AS services,
        EXISTS (FROM joined_stops WHERE maintenance_hours IS NOT NULL) AS service_times,
        EXISTS (FROM sheets WHERE is_ukrainian) AS ukrainian
)
SELECT 'advice', split_part(wording, '.', 3), message(wording)
FROM (
    SELECT unnest([
        if(NOT logs AND NOT failures, 'run.advice.add_logs', NULL),
        if(logs AND NOT failure_log, 'run.advice.add_failures', NULL),
        if(failures AND NOT hours, 'run.advice.add_hours', NULL),
        if(machines AND NOT models, 'run.advice.add_machines', NULL),
        if(failures AND NOT named_parts, 'run.advice.name_components', NULL),
        if(named_parts AND NOT components, 'run.advice.add_components', NULL),
        if(failures AND NOT repair_times, 'run.advice.add_repair_times', NULL),
        if(failures AND NOT services AND NOT service_times, 'run.advice.add_maintenance', NULL),
        if(services AND NOT service_times, 'run.advice.add_service_times', NULL),
        if(ukrainian AND NOT $chose_language, 'run.advice.set_language', NULL)
    ]) AS wording
    FROM has
)
WHERE wording IS NOT NULL;
