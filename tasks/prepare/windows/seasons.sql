-- Usage and failures by season and month, from which windows.py and windows.sql find the windows.

CREATE TEMP MACRO season_begins(year, season_start) AS day_of((year || '-' || season_start)::DATE);

-- Each day's season, worked out once for the few days that occur.
CREATE TEMP TABLE day_seasons AS
    SELECT first_day, season_year_of(date_of(first_day), $season_start) AS year
    FROM (SELECT DISTINCT first_day FROM usage_periods);

CREATE TEMP VIEW periods AS
    SELECT usage_periods.*, model, year
    FROM usage_periods JOIN fleet USING (machine_no) LEFT JOIN day_seasons USING (first_day);

-- The unplanned stops that lie within their machine's usage log.
CREATE TEMP TABLE dated_failures AS
    SELECT
        stop_key, machine_no, model, unit, usage,
        least(day_of(date), last_day) AS day,
        season_year_of(date_of(day), $season_start) AS year,
        month(date_of(day)) AS month,
        season_begins(year, $season_start) AS season_start,
        season_begins(year + 1, $season_start) - 1 AS season_end,
        greatest(day_of(date_trunc('month', date_of(day))::DATE), season_start) AS month_start,
        least(day_of(last_day(date_of(day))), season_end) AS month_end
    FROM joined_stops
    JOIN fleet USING (machine_no)
    JOIN machine_units USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    JOIN (SELECT * RENAME (row_key AS stop_key) FROM event_usage) USING (stop_key, unit)
    WHERE NOT planned AND outside_log = 0 AND date IS NOT NULL;

-- The usage of the models that worked before their first failure's month, or after their last's.
CREATE TEMP VIEW edge_periods AS
    SELECT
        machine_no, model, unit, first_day, last_day, work, start_usage, end_usage, days_a_record,
        year, month(date_of(first_day)) AS month,
        coalesce(day_of(commissioned_on) BETWEEN first_day AND last_day, false) AS is_new
    FROM periods
    SEMI JOIN machine_units USING (machine_no, unit)
    JOIN (SELECT machine_no, unit, days_a_record FROM machine_usage) USING (machine_no, unit)
    JOIN (SELECT machine_no, commissioned_on FROM fleet) USING (machine_no)
    WHERE first_day IS NOT NULL AND model IN (
        SELECT model
        FROM (SELECT model, min(first_day) AS since, max(last_day) AS until FROM periods GROUP BY ALL)
        LEFT JOIN (
            SELECT model, min(month_start) AS first_month, max(month_end) AS last_month
            FROM dated_failures GROUP BY ALL
        ) USING (model)
        WHERE (since >= first_month AND until <= last_month) IS NOT TRUE
    );
