-- Pairs of one machine's lines that belong to one stop.
WITH by_order AS (
    -- Numbering often starts again each year, so lines months apart are different orders.
    SELECT row_key, lag(row_key) OVER earlier AS other_key
    FROM lines WHERE record_id IS NOT NULL
    WINDOW earlier AS (PARTITION BY machine_no, record_id ORDER BY date, row_key)
    QUALIFY date - lag(greatest(date, ended_at::DATE)) OVER earlier <= 31
), spans AS (
    SELECT
        row_key, machine_no, started_at,
        coalesce(ended_at, started_at + to_seconds(least(hours, 24) * 3600), started_at) AS until,
        -- Bare dates that touch are only two days running.
        started_at::TIME <> '00:00' OR ended_at::TIME <> '00:00' AS has_clock
    FROM lines
    -- An order left open for over a month would swallow the stops that follow it.
    WHERE started_at IS NOT NULL AND until <= started_at + INTERVAL 31 DAY
        AND (has_clock OR ended_at > started_at)
), by_time AS (
    SELECT row_key, arg_max(row_key, until) OVER earlier AS other_key
    FROM spans
    WINDOW earlier AS (
        PARTITION BY machine_no ORDER BY started_at, row_key
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
    QUALIFY started_at < max(until) OVER earlier
        OR (started_at = max(until) OVER earlier AND has_clock)
), opened_together AS (
    -- Such orders are one stop if they began on one day.
    SELECT row_key, min(row_key) OVER (PARTITION BY machine_no, started_at::DATE) AS other_key
    FROM lines WHERE ended_at > started_at + INTERVAL 31 DAY
), same_days AS (
    -- Different orders, readings or starts speak against one stop. So does the same part again.
    SELECT
        row_key,
        struct_pack(
            machine_no, date, planned, hours, record_id, started_at, hour_meter, area_meter, odometer
        ) AS repair,
        row_number() OVER (PARTITION BY repair, parts ORDER BY row_key) AS nth
    FROM lines WHERE hours > 0 AND parts IS NOT NULL AND day_is_unknown IS NOT TRUE
), by_repair_time AS (
    SELECT row_key, min(row_key) OVER (PARTITION BY repair, nth) AS other_key FROM same_days
), parts AS (
    SELECT row_key, machine_no, date, planned, component, position
    FROM line_parts JOIN lines USING (row_key) WHERE action <> 'adjusted' AND day_is_unknown IS NOT TRUE
), in_both_logs AS (
    SELECT service.row_key, min(failure.row_key) AS other_key
    FROM parts AS service JOIN parts AS failure USING (machine_no, date, component)
    WHERE service.planned AND NOT failure.planned AND (service.position <> failure.position) IS NOT TRUE
    GROUP BY service.row_key
)
FROM (
    FROM by_order UNION ALL FROM by_time UNION ALL FROM opened_together UNION ALL FROM by_repair_time
    UNION ALL FROM in_both_logs UNION ALL SELECT row_key, other_key FROM paired_lines
)
WHERE row_key <> other_key;
