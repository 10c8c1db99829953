-- Every spelling of a name, the one to show first: a register's, else the commonest.
SELECT space, spelling
FROM (
    SELECT 'machine' AS space, machine_id AS spelling, count(*) AS uses, false AS is_listed
    FROM operations_lines GROUP BY ALL
    UNION ALL SELECT 'machine', machine_id, 1, true FROM machines_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM failures_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM maintenance_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM lifetimes_lines
    UNION ALL SELECT 'model', model, 1, true FROM machines_lines
    UNION ALL SELECT 'model', model, 1, true FROM components_lines
    UNION ALL SELECT 'component', component, 1, true FROM components_lines
    UNION ALL SELECT 'component', component, 1, false FROM failures_lines
    UNION ALL SELECT 'component', component, 1, false FROM maintenance_lines
    UNION ALL SELECT 'position', position, 1, false FROM failures_lines
    UNION ALL SELECT 'position', position, 1, false FROM maintenance_lines
    UNION ALL SELECT 'cohort', cohort, 1, false FROM lifetimes_lines
    UNION ALL SELECT 'cohort', cohort, 1, false FROM life_intervals_lines
)
WHERE spelling IS NOT NULL
GROUP BY ALL
ORDER BY bool_or(is_listed) DESC, sum(uses) DESC, spelling;
