-- Repair time by component, on the machines that their model's readiness pools.
WITH by_component AS (
    SELECT
        model,
        coalesce(component, '(not named)') AS component,
        count(*) AS failures,
        count(*) - count(known_hours) AS repairs_missing,
        sum(repair_hours)::DOUBLE AS downtime_hours
    FROM timed_failures JOIN machine_units USING (machine_no) JOIN model_units USING (model, unit)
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
    downtime_hours / nullif(repair_hours, 0) AS downtime_share,
    hours / (hours + (repair_hours - downtime_hours)) - hours / (hours + repair_hours)
        AS readiness_gain
FROM by_component JOIN by_model USING (model)
ORDER BY model, rank;
