-- Each listed or failed component, its technical failures, and the hours behind them.
-- Needs own_spans: the components whose failures were written down only between certain days.

CREATE TEMP VIEW failed_components AS
    FROM watched_failures JOIN (FROM stop_components WHERE has_failed) USING (stop_key);

WITH failed AS (
    SELECT
        model,
        component,
        count(*) AS all_failures,
        count(*) FILTER (unit = 'h' AND (day BETWEEN span_from AND span_to) IS NOT FALSE) AS failures,
        avg(known_hours) AS mttr_hours,
        count(detected_by) AS failures_attributed,
        count(*) FILTER (detected_by = 'onboard') / nullif(count(detected_by), 0)
            AS completeness_observed
    FROM failed_components
    LEFT JOIN own_spans USING (model, component)
    GROUP BY ALL
), worked AS (
    SELECT model, sum(usage)::DOUBLE AS model_hours
    FROM machine_seasons
    WHERE unit = 'h' AND (SELECT has_failure_log FROM log_facts)
    GROUP BY ALL
), outside_span AS (
    SELECT model, component, sum(period.work::DECIMAL(30, 9))::DOUBLE AS hours_outside
    FROM own_spans
    JOIN fleet USING (model)
    JOIN machine_units USING (machine_no)
    JOIN usage_periods AS period USING (machine_no, unit)
    JOIN windows USING (machine_no, unit)
    WHERE unit = 'h' AND scope = '' AND period.first_day BETWEEN windows.first_day AND windows.last_day
        AND period.first_day NOT BETWEEN span_from AND span_to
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
    coalesce(model_hours, 0) AS model_hours,
    greatest(round(model_hours - coalesce(hours_outside, 0), 6), 0) AS hours,
    mttr_hours,
    coalesce(failures_attributed, 0) AS failures_attributed,
    completeness_observed
FROM catalogue
FULL JOIN failed USING (model, component)
LEFT JOIN model_parts USING (model, component)
LEFT JOIN worked USING (model)
LEFT JOIN outside_span USING (model, component)
WHERE catalogue.component_type IS DISTINCT FROM 'consumable'
ORDER BY model, component;
