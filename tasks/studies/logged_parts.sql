-- Each component in its cohort's unit: the usage for which its machines were watched, the parts
-- that failed in that time, and the stops in which they did.
WITH watched AS (
    SELECT model, component, unit, sum(end_usage - start_usage ORDER BY part_no, start_usage) AS usage
    FROM machine_parts JOIN part_windows USING (part_no)
    GROUP BY ALL
), failed AS (
    SELECT model, component, count(*) AS failures, count(DISTINCT stop_key) AS stops
    FROM machine_parts JOIN removals USING (part_no)
    WHERE failed AND window_no IS NOT NULL
    GROUP BY ALL
)
SELECT watched.*, coalesce(failures, 0) AS failures, coalesce(stops, 0) AS stops
FROM watched LEFT JOIN failed USING (model, component);
