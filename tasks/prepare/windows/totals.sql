-- A failure counts within a window. A service counts in any season that is watched, since much
-- of that work is done while the machine is laid up.
CREATE TEMP TABLE placed_stops AS
WITH located AS (
    SELECT
        joined_stops.*, machine_id, model, unit, usage, has_reading, record_usage, days_from_record,
        outside_log,
        season_year_of(date, $season_start) AS year,
        least(day_of(date), last_day) AS day
    FROM joined_stops
    JOIN fleet USING (machine_no)
    JOIN machine_units USING (machine_no)
    LEFT JOIN machine_usage USING (machine_no, unit)
    LEFT JOIN (SELECT * RENAME (row_key AS stop_key) FROM event_usage) USING (stop_key, unit)
)
SELECT
    located.*,
    windows.window_no,
    least(greatest(usage, windows.start_usage), windows.end_usage) AS usage_in_window,
    if(
        planned,
        seasons.year IS NOT NULL AND day_of(date) BETWEEN seasons.log_from AND seasons.log_to
            OR NOT (SELECT has_failure_log FROM log_facts),
        windows.window_no IS NOT NULL
    ) AS is_watched
FROM located
LEFT JOIN (FROM windows WHERE scope = '') AS windows
    ON windows.machine_no = located.machine_no AND windows.unit = located.unit AND outside_log = 0
    AND (day BETWEEN windows.first_day AND windows.last_day OR windows.first_day IS NULL)
LEFT JOIN (FROM watched_seasons WHERE scope = '') AS seasons
    ON seasons.machine_no = located.machine_no AND seasons.unit = located.unit
    AND seasons.year = located.year;

CREATE TABLE stops AS
    SELECT
        machine_id,
        row_number() OVER (PARTITION BY machine_no ORDER BY date, usage, stop_key) AS stop,
        model, date, day_is_unknown,
        if(date IS NULL, NULL, season_of(year, $season_start)) AS season,
        planned, cause, record_id, unit,
        if(outside_log = 0, usage, NULL) AS usage,
        if(
            known_hours IS NULL AND maintenance_hours IS NULL,
            NULL,
            coalesce(known_hours, 0) + coalesce(maintenance_hours, 0)
        )::DOUBLE AS downtime_hours,
        waiting_hours::DOUBLE AS waiting_hours,
        cost, currency, is_watched, n_lines,
        file AS source_file,
        sheet AS source_sheet,
        row_number_of(stop_key) AS source_row
    FROM placed_stops JOIN sheets ON sheet_no = sheet_no_of(stop_key)
    ORDER BY machine_id, stop;

CREATE TABLE watched_failures AS
WITH failures AS NOT MATERIALIZED (
    FROM placed_stops WHERE is_watched AND NOT planned
), lacking AS (
    FROM failures WHERE known_hours IS NULL
), estimated AS (
    -- A missing time is the mean of the most alike repairs that have one.
    SELECT
        stop_key,
        coalesce(
            avg(known_hours) OVER (PARTITION BY machine_no, year, cause),
            avg(known_hours) OVER (PARTITION BY model, cause),
            avg(known_hours) OVER (PARTITION BY machine_no, year),
            avg(known_hours) OVER (PARTITION BY model)
        ) AS usual_hours
    FROM failures SEMI JOIN lacking USING (model)
)
SELECT
    * EXCLUDE (usage_in_window, usual_hours) REPLACE (usage_in_window AS usage),
    coalesce(known_hours, usual_hours)::DECIMAL(18, 9) AS repair_hours,
    if(known_hours > 0, ln(greatest(known_hours, 1e-9)), NULL)::DECIMAL(12, 9) AS log_hours
FROM failures LEFT JOIN estimated USING (stop_key);

INSERT INTO pending_notices (level, code, subject, message)
    SELECT
        'info',
        'failures_unwatched',
        model,
        message('prepare.failures_unwatched', {count: count(*)})
    FROM placed_stops WHERE NOT is_watched AND NOT planned AND outside_log = 0
    GROUP BY model;

-- year is NULL for an undated history.
CREATE TABLE machine_seasons AS
WITH used AS (
    SELECT machine_no, unit, year, work, last_day - first_day + 1 AS days
    FROM watched_seasons WHERE scope = ''
    UNION ALL
    -- With no failure log there are no windows, but the usage is still worth showing.
    SELECT
        machine_no, unit, season_year_of(date_of(first_day), $season_start) AS year,
        round(sum(work::DECIMAL(30, 9)), 6)::DOUBLE, NULL
    FROM usage_periods WHERE NOT (SELECT has_failure_log FROM log_facts)
    GROUP BY ALL
), facts AS (
    SELECT machine_no, year, work::DECIMAL(24, 6) AS usage, days AS calendar_days
    FROM used SEMI JOIN machine_units USING (machine_no, unit) WHERE work > 0
    UNION ALL BY NAME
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
    FROM watched_failures GROUP BY ALL
    UNION ALL BY NAME
    SELECT machine_no, year, sum(maintenance_hours) AS maintenance_hours
    FROM placed_stops WHERE is_watched AND (planned OR maintenance_hours > 0) GROUP BY ALL
)
SELECT machine_no, machine_id, model, unit, year, COLUMNS(summed.* EXCLUDE (machine_no, year))
FROM fleet
JOIN machine_units USING (machine_no)
LEFT JOIN (
    SELECT machine_no, year, sum(COLUMNS(* EXCLUDE (machine_no, year))) FROM facts GROUP BY ALL
) AS summed USING (machine_no);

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
