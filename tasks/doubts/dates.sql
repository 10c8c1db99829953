-- How unsure the machine's age is at each failure, as a share of the usage of its season.
-- A failure with its own reading is sure. Otherwise its date must be true, and its usage on record.
CREATE TEMP TABLE dated_stops AS
WITH placed AS (
    SELECT
        stop_key, machine_no, machine_id, failure.model, unit, year, date, record_usage,
        days_from_record,
        season.work AS season_usage,
        day_usage / season.work AS day_share,
        usage + day_usage / 2 >= season.end_usage - 1e-6 AS closes_season,
        count(*) OVER (PARTITION BY failure.model, date) AS n_on_date,
        count(*) OVER (PARTITION BY failure.model, year) AS n_in_season,
        n_on_date >= greatest(4, 0.3 * n_in_season) AS is_on_busy_date,
        day(date) = 1 OR date = last_day(date) AS is_on_month_edge
    FROM watched_failures AS failure
    JOIN (FROM watched_seasons WHERE scope = '' AND work > 0) AS season USING (machine_no, unit, year)
    JOIN (SELECT row_key AS stop_key, unit, day_usage FROM event_usage) USING (stop_key, unit)
    WHERE NOT has_reading
)
SELECT
    *,
    -- Far more failures fall on the seasons' last or busiest days than those days' work explains.
    -- These are sums, since DuckDB takes quadratic time over a window of count(*) with a FILTER.
    (closes_season OR is_on_busy_date) AND sum(((closes_season OR is_on_busy_date) IS TRUE)::INTEGER) OVER of_model
        >= greatest(3 + 3 * sum(day_share) OVER of_model, 0.1 * count(*) OVER of_model) AS is_bunched,
    is_on_month_edge AND sum(is_on_month_edge::INTEGER) OVER of_model
        >= greatest(6, 0.5 * count(*) OVER of_model) AS is_by_month
FROM placed
WINDOW of_model AS (PARTITION BY model);

CREATE TEMP TABLE blurred_stops AS
    SELECT
        stop_key, dated_stops.machine_no, model, dated_stops.unit, season_usage,
        CASE
            WHEN is_bunched THEN 1
            WHEN is_by_month THEN greatest(work, record_usage) / season_usage
            ELSE record_usage / season_usage
        END AS blur
    FROM dated_stops
    LEFT JOIN (FROM usage_periods WHERE EXISTS (FROM dated_stops WHERE is_by_month)) AS period
        ON is_by_month AND period.machine_no = dated_stops.machine_no
        AND period.unit = dated_stops.unit AND day_of(date) BETWEEN first_day AND last_day;

-- An error of w in ages that spread over about L biases a fit by about (w / L)².
INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'coarse_ages', cohort, sum(least(error / mean_failure_age, 1) ^ 2 ORDER BY removal_no) / n_failed
    FROM (
        SELECT
            cohort, removal_no,
            if(
                blurred.unit = machine_parts.unit,
                blur * season_usage,
                -- The same share of a season, in the part's own unit.
                blur * season_usage * (machine_parts.end_usage - machine_parts.start_usage) / work_logged
            ) AS error
        FROM removals
        JOIN machine_parts USING (part_no)
        JOIN blurred_stops AS blurred USING (stop_key)
        JOIN machine_logs ON machine_logs.machine_no = blurred.machine_no
        WHERE failed AND window_no IS NOT NULL
    )
    JOIN cohort_facts USING (cohort)
    WHERE mean_failure_age > 0
    GROUP BY cohort, n_failed
    HAVING avg(error / mean_failure_age) > 0.1;

INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT
        'coarse_dates', model, machine_id,
        sum(least(blur * season_usage / usage, 1) ^ 2 ORDER BY stop_key) / failures
    FROM blurred_stops JOIN fleet USING (machine_no, model) JOIN machine_totals USING (machine_id, model)
    GROUP BY model, machine_id, failures
    HAVING avg(blur * season_usage / usage) > 0.1;

-- In a daily log, failures weeks away from any work mean that operations are missing, or that the
-- failures are dated when they were repaired. A few are found in the workshop, as is usual.
INSERT INTO raised_doubts (code, model, share)
    SELECT 'failures_without_work', dated_stops.model, avg(is_idle::INTEGER)
    FROM (SELECT *, days_from_record > 20 AND NOT is_on_busy_date AS is_idle FROM dated_stops) AS dated_stops
    JOIN machine_logs USING (machine_no)
    WHERE days_a_record < 15 AND from_operations
    GROUP BY dated_stops.model
    HAVING count_if(is_idle) >= 3;
