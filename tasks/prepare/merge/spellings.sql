-- Every spelling of a name, the one to show first: a register's, else the commonest.
CREATE TABLE machines_in_use AS
    SELECT machine_id, count(*) AS uses FROM operations_lines GROUP BY ALL;

SELECT
    space,
    spelling,
    bool_or(is_listed),
    space = 'machine' AND spelling IN (SELECT machine_id FROM machines_in_use) AS has_usage,
    coalesce(sum(uses) FILTER (NOT is_listed), 0) AS n_logged
FROM (
    SELECT 'machine' AS space, machine_id AS spelling, uses, false AS is_listed FROM machines_in_use
    UNION ALL SELECT 'machine', machine_id, 1, true FROM register_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM device_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM failures_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM maintenance_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM lifetimes_lines
    UNION ALL SELECT 'machine', machine_id, 1, false FROM histories_lines
    UNION ALL SELECT 'model', model, 1, true FROM register_lines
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
GROUP BY space, spelling
ORDER BY bool_or(is_listed) DESC, sum(uses) DESC, spelling;
