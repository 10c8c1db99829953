-- Each listed or failed component, its technical failures, and the hours behind them.
WITH failed AS (
    SELECT
        model,
        component,
        count(*) AS all_failures,
        count(*) FILTER (unit = 'h') AS failures,
        avg(known_hours) AS mttr_hours,
        count(detected_by) AS failures_attributed,
        count(*) FILTER (detected_by = 'onboard') / nullif(count(detected_by), 0)
            AS completeness_observed
    FROM watched_failures
    JOIN (
        SELECT DISTINCT stop_key, component FROM stop_parts
        WHERE n_failed > 0 AND cause = 'technical' AND component_type <> 'consumable'
    ) USING (stop_key)
    GROUP BY ALL
), worked AS (
    SELECT model, sum(usage)::DOUBLE AS hours
    FROM machine_seasons
    WHERE unit = 'h' AND (SELECT has_failure_log FROM log_facts)
    GROUP BY ALL
)
SELECT
    model,
    component,
    coalesce(model_parts.quantity, catalogue.quantity, 1) AS quantity,
    catalogue.row_key IS NOT NULL AS is_listed,
    monitored,
    ambiguity_group,
    nullif(mtbf_hours, 0) AS mtbf_hours,
    coalesce(all_failures, 0) AS all_failures,
    coalesce(failures, 0) AS failures,
    coalesce(hours, 0) AS hours,
    mttr_hours,
    coalesce(failures_attributed, 0) AS failures_attributed,
    completeness_observed
FROM catalogue
FULL JOIN failed USING (model, component)
LEFT JOIN model_parts USING (model, component)
LEFT JOIN worked USING (model)
WHERE catalogue.component_type IS DISTINCT FROM 'consumable'
ORDER BY model, component;
