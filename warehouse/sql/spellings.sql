-- Every spelling of a name, the one to show first: a register's, else the commonest.
SELECT space, spelling
FROM (
    SELECT 'machine' AS space, machine_id AS spelling, sheet_id, count(*) AS uses
    FROM read_operations GROUP BY ALL
    UNION ALL SELECT 'machine', machine_id, sheet_id, 1 FROM read_machines
    UNION ALL SELECT 'machine', machine_id, sheet_id, 1 FROM read_failures
    UNION ALL SELECT 'machine', machine_id, sheet_id, 1 FROM read_maintenance
    UNION ALL SELECT 'machine', machine_id, sheet_id, 1 FROM read_lifetimes
    UNION ALL SELECT 'model', model, sheet_id, 1 FROM read_machines
    UNION ALL SELECT 'model', model, sheet_id, 1 FROM read_components
    UNION ALL SELECT 'component', component, sheet_id, 1 FROM read_components
    UNION ALL SELECT 'component', component, sheet_id, 1 FROM read_failures
    UNION ALL SELECT 'component', component, sheet_id, 1 FROM read_maintenance
    UNION ALL SELECT 'position', position, sheet_id, 1 FROM read_failures
    UNION ALL SELECT 'position', position, sheet_id, 1 FROM read_maintenance
    UNION ALL SELECT 'cohort', cohort, sheet_id, 1 FROM read_lifetimes
    UNION ALL SELECT 'cohort', cohort, sheet_id, 1 FROM read_life_intervals
)
JOIN sheets USING (sheet_id)
WHERE spelling IS NOT NULL
GROUP BY ALL
ORDER BY bool_or(kind IN ('machines', 'components')) DESC, sum(uses) DESC, spelling;
