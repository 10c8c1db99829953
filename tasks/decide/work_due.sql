-- When each part and each service falls due, by usage and by date.
CREATE TEMP TABLE due_parts AS
WITH by_position AS (
    SELECT part_no, slot, max(usage) AS fitted_at FROM removals GROUP BY ALL
), fitted AS (
    SELECT part_no, min(fitted_at) AS oldest_fitted_at, count(*) AS n_changed FROM by_position GROUP BY ALL
), sets AS (
    SELECT
        part_no, max(usage) AS set_changed_at, max(date) AS set_changed_on, median(days) AS days_between
    FROM (
        SELECT *, date - lag(date) OVER (PARTITION BY part_no ORDER BY date) AS days
        FROM (SELECT DISTINCT part_no, usage, date FROM removals WHERE is_whole_set AND planned)
    )
    GROUP BY ALL
), planned AS (
    SELECT
        machine_parts.*, policy, replace_every AS every, status, note, set_changed_at,
        expected_failures * coalesce(share, 0) AS own_failures,
        -- Parts that were fitted before the log are taken to have been changed on time.
        floor(start_usage / every) * every AS changed_before_log,
        if(n_changed = quantity, oldest_fitted_at, changed_before_log) AS oldest_part_fitted_at,
        set_changed_on + coalesce(median(days_between) OVER (PARTITION BY cohort), 365)::INTEGER
            AS next_change_on
    FROM (
        SELECT *, row_number() OVER (PARTITION BY cohort ORDER BY part_no) - 1 AS machine
        FROM machine_parts
    ) AS machine_parts
    JOIN unpriced_forecasts USING (cohort, unit)
    LEFT JOIN machine_shares USING (cohort, machine)
    LEFT JOIN fitted USING (part_no)
    LEFT JOIN sets USING (part_no)
    WHERE in_service
)
SELECT
    machine_no, 'component' AS kind, component, cohort, unit, every,
    CASE policy
        WHEN 'age' THEN oldest_part_fitted_at + every
        WHEN 'usage' THEN coalesce(set_changed_at, changed_before_log) + every
    END AS due_at_usage,
    if(policy = 'calendar', next_change_on, NULL) AS due_by_calendar,
    own_failures AS expected_failures,
    CASE WHEN own_failures IS NULL THEN 'no_forecast' WHEN status <> 'ok' THEN 'rough_forecast' ELSE 'ok' END
        AS status,
    if(planned.status = 'ok', NULL, note) AS note
FROM planned
WHERE own_failures IS NOT NULL OR every IS NOT NULL;

CREATE TEMP TABLE due AS
    SELECT *, round(due_at_usage - end_usage, 6) AS usage_left
    FROM (FROM due_services UNION ALL BY NAME FROM due_parts)
    JOIN (SELECT machine_no, unit, end_usage, has_meter FROM machine_usage) USING (machine_no, unit);

-- Each machine's age, month by month: as logged, and then five years on at its usual seasonal pace.
CREATE TEMP TABLE ages AS
WITH logged AS (
    FROM usage_periods SEMI JOIN (FROM due WHERE usage_left IS NOT NULL) USING (machine_no, unit)
    WHERE first_day IS NOT NULL
), recent AS (
    SELECT
        machine_no, unit, month(date_of(first_day)) AS month,
        sum((end_usage - start_usage)::DECIMAL(24, 6)) / count(DISTINCT year(date_of(first_day))) AS usual,
        -- A month that the log only begins or ends in is not known whole.
        sum(last_day - first_day + 1) / count(DISTINCT year(date_of(first_day))) AS days_seen
    FROM logged, today WHERE last_day > day_of(today) - 3 * 365
    GROUP BY ALL
), months AS (
    SELECT
        month(begins) AS month,
        greatest(day_of(begins), day_of(today) + 1) AS first_day,
        day_of(last_day(begins)) AS last_day
    FROM (
        SELECT today, (date_trunc('month', today) + to_months(n::INTEGER))::DATE AS begins
        FROM today, range(61) AS r(n)
    )
), ahead AS (
    SELECT
        machine_no, unit, first_day, last_day,
        usual * least((last_day - first_day + 1) / greatest(days_seen, 28), 1) AS work
    FROM recent JOIN months USING (month) WHERE usual > 0 AND first_day <= last_day
)
SELECT machine_no, unit, first_day, last_day, start_usage, end_usage FROM logged WHERE end_usage > start_usage
UNION ALL
SELECT machine_no, unit, first_day, last_day, reached - work, reached
FROM (
    SELECT
        ahead.*,
        end_usage + sum(work) OVER (PARTITION BY machine_no, unit ORDER BY ahead.first_day) AS reached
    FROM ahead JOIN machine_usage USING (machine_no, unit)
);

CREATE TABLE work_ahead AS
    SELECT
        machine_id, model, kind, component, cohort, due.unit, every,
        if(has_meter, due.due_at_usage, NULL) AS due_at_usage, usage_left,
        coalesce(
            due_by_calendar,
            date_of(first_day - 1 + ceil(round(
                (due.due_at_usage - ages.start_usage) / (ages.end_usage - ages.start_usage)
                * (last_day - first_day + 1),
                6
            )))
        ) AS due_on,
        coalesce(usage_left < 0, due_by_calendar < today) AS is_overdue,
        expected_failures, status, note, service
    FROM due
    CROSS JOIN today
    JOIN fleet USING (machine_no)
    LEFT JOIN ages
        ON ages.machine_no = due.machine_no AND ages.unit = due.unit
        AND round(ages.start_usage, 5) < due.due_at_usage AND due.due_at_usage <= round(ages.end_usage, 5);
