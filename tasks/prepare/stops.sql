-- Each failure's downtime, and the totals by machine and season that readiness rests on.
CREATE TABLE timed_failures AS
WITH timed AS (
    SELECT
        row_key, machine_no, started_at, ended_at,
        epoch(ended_at - started_at) AS seconds,
        (started_at < max(ended_at) OVER earlier) IS NOT TRUE AS opens_episode
    FROM counted_failures
    WHERE ended_at > started_at
    WINDOW earlier AS (
        PARTITION BY machine_no ORDER BY started_at, row_key
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
), episodes AS (
    SELECT
        *,
        count_if(opens_episode) OVER (PARTITION BY machine_no ORDER BY started_at, row_key) AS episode
    FROM timed
), shares AS (
    -- Orders that overlap divide the time that the machine stood, in proportion to their lengths.
    SELECT
        row_key,
        epoch(max(ended_at) OVER whole - min(started_at) OVER whole) / sum(seconds) OVER whole AS share
    FROM episodes
    WINDOW whole AS (PARTITION BY machine_no, episode)
), known AS (
    SELECT
        row_key, machine_no, model, component, cause, detected_by, units_checked, share,
        season_year_of(date, $season_start) AS year,
        -- Decimals add up alike in any order, so parallel sums always give the same digits.
        try_cast(waiting_hours AS DECIMAL(18, 9)) AS waiting_hours,
        try_cast(
            coalesce(repair_hours, epoch(ended_at - started_at) / 3600) * coalesce(share, 1)
            AS DECIMAL(18, 9)
        ) AS known_hours
    FROM counted_failures JOIN fleet USING (machine_no) LEFT JOIN shares USING (row_key)
)
SELECT
    *,
    -- A missing time is the mean of the most alike repairs that have one.
    coalesce(
        known_hours,
        avg(known_hours) OVER (PARTITION BY machine_no, year, cause),
        avg(known_hours) OVER (PARTITION BY model, cause),
        avg(known_hours) OVER (PARTITION BY machine_no, year),
        avg(known_hours) OVER (PARTITION BY model)
    )::DECIMAL(18, 9) AS repair_hours,
    if(known_hours > 0, ln(greatest(known_hours, 1e-9)), NULL)::DECIMAL(12, 9) AS log_hours
FROM known;

INSERT INTO pending_notices (level, code, subject, message)
    SELECT
        'info',
        'overlapping_downtime',
        machine_id,
        message('prepare.overlapping_downtime', {count: count(*), machine: machine_id})
    FROM timed_failures JOIN fleet USING (machine_no)
    WHERE share < 1
    GROUP BY machine_id;

CREATE TABLE machine_seasons AS
WITH used AS (
    SELECT machine_no, year, usage::DECIMAL(24, 6) AS usage
    FROM season_usage JOIN machine_units USING (machine_no, unit)
    WHERE usage > 0
), stopped AS (
    SELECT
        machine_no,
        year,
        count(*) AS failures,
        count(*) FILTER (cause = 'technical') AS technical_failures,
        count(known_hours) AS n_known,
        sum(repair_hours) AS repair_hours,
        sum(waiting_hours) AS waiting_hours,
        count(log_hours) AS n_logs,
        sum(log_hours) AS sum_logs,
        sum(log_hours::DECIMAL(24, 9) * log_hours) AS sum_squares,
        count(detected_by) AS failures_attributed,
        count(*) FILTER (detected_by = 'onboard') AS failures_detected,
        count(detected_by) FILTER (cause = 'technical') AS technical_attributed,
        count(*) FILTER (cause = 'technical' AND detected_by = 'onboard') AS technical_detected,
        count(units_checked) AS n_checked,
        sum(units_checked) AS units_checked
    FROM timed_failures GROUP BY ALL
), serviced AS (
    SELECT
        machine_no,
        season_year_of(date, $season_start) AS year,
        sum(try_cast(duration_hours AS DECIMAL(18, 9))) AS maintenance_hours
    FROM maintenance GROUP BY ALL
)
SELECT machine_no, machine_id, model, unit, year, COLUMNS(totals.* EXCLUDE (machine_no, year))
FROM fleet
JOIN machine_units USING (machine_no)
LEFT JOIN (
    FROM used FULL JOIN stopped USING (machine_no, year) LEFT JOIN serviced USING (machine_no, year)
) AS totals USING (machine_no);

-- One row a machine and season, a machine, a model and season, and a model: the last two have
-- no machine_id. A model pools only those of its machines that are logged in its unit.
CREATE TABLE totals AS
WITH pooled AS (
    FROM machine_seasons
    UNION ALL
    SELECT machine_seasons.* REPLACE (NULL AS machine_id)
    FROM machine_seasons JOIN model_units USING (model, unit)
), both_spans AS (
    FROM pooled WHERE year IS NOT NULL
    UNION ALL
    SELECT * REPLACE (NULL AS year) FROM pooled
)
SELECT
    machine_id, model, unit, season_of(year, $season_start) AS season,
    count(DISTINCT machine_no) AS n_machines,
    coalesce(sum(COLUMNS(* EXCLUDE (machine_no, machine_id, model, unit, year))), 0)::DOUBLE
FROM both_spans
GROUP BY machine_id, model, unit, year;

-- Usage with no failures logged beside it flatters every result.
INSERT INTO pending_notices (code, subject, message)
    SELECT
        'season_without_failures',
        model,
        message('prepare.season_without_failures', {model: model, season: season, expected: expected})
    FROM (
        SELECT
            model, season, failures,
            usage * sum(failures) OVER seasons / sum(usage) FILTER (failures > 0) OVER seasons
                AS expected
        FROM totals
        WHERE machine_id IS NULL AND season <> 'all'
        WINDOW seasons AS (PARTITION BY model)
    )
    WHERE failures = 0 AND expected >= 8 AND isfinite(expected);
