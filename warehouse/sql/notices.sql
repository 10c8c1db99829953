-- What the readers and the SQL steps noticed, and what further data would give more.
SELECT level, code, subject, sheets.file, sheets.sheet, row_number, message
FROM read_notices JOIN sheets USING (sheet_id)
UNION ALL
SELECT level, code, subject, file, sheet, row_number_of(row_key), message
FROM noticed LEFT JOIN sheets ON sheet_no = sheet_no_of(row_key)
UNION ALL
SELECT if(at_fault OR status = 'stale', 'warning', 'info'), 'file_' || status, NULL, file, sheet, NULL, note
FROM sheets WHERE note IS NOT NULL
UNION ALL
SELECT 'advice', code, NULL, NULL, NULL, NULL, message
FROM (
    VALUES
    (
        'add_logs',
        NOT EXISTS (FROM fleet WHERE last_date IS NOT NULL),
        'Logs of operations and failures would give readiness, trends and next season''s spares.'
    ), (
        'add_failures',
        EXISTS (FROM fleet WHERE last_date IS NOT NULL) AND NOT getvariable('has_failure_log'),
        'A log of failures would give readiness and part lives.'
    ), (
        'add_hours',
        EXISTS (FROM stops) AND NOT EXISTS (FROM machine_units WHERE unit = 'h'),
        'Operating hours, in a log of operations, would give MTBF and readiness.'
    ), (
        'add_machines',
        EXISTS (FROM fleet) AND NOT EXISTS (FROM fleet WHERE model <> 'unknown'),
        'A register of machines would keep their models apart; all are now pooled as unknown.'
    ), (
        'name_components',
        EXISTS (FROM stops) AND NOT EXISTS (FROM stops WHERE component IS NOT NULL),
        'A component on each failure would give part lives and spares.'
    ), (
        'add_components',
        EXISTS (FROM stops WHERE component IS NOT NULL) AND NOT EXISTS (FROM components),
        'A list of components would count the parts that never failed, and give completeness.'
    ), (
        'add_repair_times',
        EXISTS (FROM stops) AND NOT EXISTS (FROM stops WHERE known_hours IS NOT NULL),
        'repair_hours on the failures would give MTTR, readiness and downtime by component.'
    ), (
        'add_maintenance',
        EXISTS (FROM stops) AND NOT EXISTS (FROM maintenance WHERE duration_hours IS NOT NULL),
        'A log of maintenance would set technical utilisation apart from readiness.'
    )
) AS advice (code, applies, message)
WHERE applies;
