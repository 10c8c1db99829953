-- A year is twelve calendar months, and the last ends with today's. The oldest has the number 0.
CREATE TEMP MACRO year_no(date, today) AS ${years} - 1 - greatest(date_diff('month', date, today), 0) // 12;

CREATE TEMP TABLE machine_years AS
    SELECT machine_no, unit, year, min(start_usage) AS start_usage, max(end_usage) AS end_usage
    FROM usage_periods
    JOIN (
        SELECT first_day, year_no(date_of(first_day), today) AS year
        FROM (SELECT DISTINCT first_day FROM usage_periods WHERE first_day IS NOT NULL), today
    ) USING (first_day)
    WHERE year >= 0
    GROUP BY ALL;

-- Each cohort of a log; and with no cohort, each model's stops that took no part off.
CREATE TEMP TABLE series AS
    SELECT row_number() OVER (ORDER BY model, cohort) - 1 AS series_no, *
    FROM (
        SELECT model, policy, models.*
        FROM unmarked_cohort_models AS models
        JOIN (SELECT DISTINCT cohort, model FROM machine_parts) USING (cohort)
        LEFT JOIN forecasts USING (cohort)
        UNION ALL BY NAME
        SELECT model, unit FROM model_units
    );

CREATE TEMP VIEW yearly_spans AS
    SELECT
        series_no, year, quantity,
        greatest(watched.start_usage, years.start_usage) AS start_usage,
        least(watched.end_usage, years.end_usage) AS end_usage
    FROM (
        SELECT series_no, machine_no, part.unit, quantity, watch.start_usage, watch.end_usage
        FROM part_windows AS watch JOIN machine_parts AS part USING (part_no) JOIN series USING (cohort)
        UNION ALL
        SELECT series_no, machine_no, unit, 1, start_usage, end_usage
        FROM windows JOIN fleet USING (machine_no) JOIN series USING (model, unit)
        WHERE scope = '' AND cohort IS NULL
    ) AS watched
    JOIN machine_years AS years USING (machine_no, unit)
    WHERE greatest(watched.start_usage, years.start_usage) < least(watched.end_usage, years.end_usage)
        -- Calendar days run on through the off-season, so only whole years of them compare.
        AND (unit <> 'days' OR (series_no, year) IN (
            SELECT (series_no, year)
            FROM machine_years JOIN fleet USING (machine_no) JOIN series USING (model, unit)
            WHERE unit = 'days' AND end_usage - start_usage >= 330
        ));

CREATE TEMP VIEW yearly_failures AS
    SELECT series_no, year_no(date, today) AS year, count(*)
    FROM (
        SELECT series_no, date
        FROM removals JOIN machine_parts USING (part_no) JOIN series USING (cohort)
        WHERE failed AND window_no IS NOT NULL AND NOT opens_log AND NOT is_redone
        UNION ALL
        SELECT series_no, stops.date
        FROM watched_failures AS stops ANTI JOIN removals USING (stop_key) JOIN series USING (model, unit)
        WHERE cohort IS NULL AND stops.date IS NOT NULL
    ), today
    WHERE year >= 0 GROUP BY ALL;

-- How far a machine's work differs between the last four years. Its first may be only a part of one.
CREATE TEMP VIEW work_variation AS
    SELECT model, least(stddev_samp(ln(work) ORDER BY year) * sqrt(1 + 1 / count(*)), 1)
    FROM (
        SELECT model, year, avg(end_usage - start_usage ORDER BY machine_no) AS work
        FROM (
            FROM machine_years JOIN fleet USING (machine_no) SEMI JOIN model_units USING (model, unit)
            QUALIFY year > min(year) OVER (PARTITION BY machine_no)
        )
        WHERE unit <> 'days' AND end_usage > start_usage AND year >= ${years} - 4 GROUP BY ALL
    )
    GROUP BY model HAVING count(*) > 1;
