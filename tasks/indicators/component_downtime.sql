-- Repair time by component, on the machines that their model's readiness pools.
-- A stop that took several components off shares its time equally among them.
WITH by_component AS (
    SELECT
        model,
        coalesce(component, '(not named)') AS component,
        count(*) AS failures,
        count(*) - count(known_hours) AS repairs_missing,
        sum((repair_hours / n_components)::DECIMAL(18, 9))::DOUBLE AS downtime_hours
    FROM (
        SELECT *, count(*) OVER (PARTITION BY stop_key) AS n_components
        FROM watched_failures
        SEMI JOIN model_units USING (model, unit)
        LEFT JOIN stop_components USING (stop_key)
    )
    GROUP BY ALL
), by_model AS (
    SELECT model, if(unit = 'h' AND usage > 0, usage, NULL) AS hours, repair_hours
    FROM totals WHERE machine_id IS NULL AND season = 'all'
)
SELECT
    by_component.*,
    row_number() OVER (
        PARTITION BY model ORDER BY downtime_hours DESC NULLS LAST, failures DESC, component
    ) AS rank,
    if(downtime_hours > repair_hours, 1, downtime_hours / nullif(repair_hours, 0)) AS downtime_share,
    hours / (hours + abs(repair_hours - downtime_hours)) - hours / (hours + repair_hours)
        AS readiness_gain
FROM by_component JOIN by_model USING (model)
ORDER BY model, rank;
