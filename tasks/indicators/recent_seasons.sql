-- Each machine's usage and failures in its model's last two seasons of work, or in an undated
-- history. A season that has only begun comes on top of those.
WITH seasons AS (
    SELECT
        model, unit, year,
        row_number() OVER latest_first AS place,
        first_value(sum(usage)) OVER latest_first < nth_value(sum(usage), 2) OVER latest_first / 2
            AS has_only_begun
    FROM machine_seasons WHERE usage > 0 AND year IS NOT NULL
    GROUP BY model, unit, year
    WINDOW latest_first AS (PARTITION BY model, unit ORDER BY year DESC)
), starts AS (
    SELECT model, unit, min(year) AS since
    FROM seasons WHERE place <= 2 OR (place = 3 AND has_only_begun) GROUP BY ALL
)
SELECT
    machine_id, model, unit,
    coalesce(sum(usage) FILTER ((year < since) IS NOT TRUE), 0)::DOUBLE AS usage,
    coalesce(sum(failures) FILTER ((year < since) IS NOT TRUE), 0)::DOUBLE AS failures
FROM machine_seasons LEFT JOIN starts USING (model, unit), log_facts
WHERE has_failure_log
GROUP BY ALL ORDER BY machine_id;
