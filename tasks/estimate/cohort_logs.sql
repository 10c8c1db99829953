-- Each cohort's log, as models/life/data/removal_log.py takes it. Needs set_horizons.
-- A cohort is fitted again whenever its rows change, so they hold as little as possible that
-- moves with the day of the results or with other models' machines.
CREATE TEMP VIEW numbered_parts AS
    SELECT *, part_no - min(part_no) OVER (PARTITION BY family) AS machine FROM machine_parts;

CREATE TABLE cohort_windows AS
WITH year_ago AS (
    SELECT machine_no, unit, max(end_usage) AS usage
    FROM usage_periods WHERE first_day <= (SELECT day_of(today) FROM today) - 365
    GROUP BY ALL
)
SELECT
    cohort, family, part_no, machine_no, machine, quantity, has_no_age,
    part.end_usage AS usage_now,
    coalesce(year_ago.usage, part.start_usage) AS usage_year_ago,
    if(in_service, coalesce(horizon, horizon_usage), NULL) AS horizon_usage,
    -- A machine that was never watched still carries parts.
    coalesce(watch.start_usage, part.end_usage) AS start_usage,
    coalesce(watch.end_usage, part.end_usage) AS end_usage
FROM numbered_parts AS part
JOIN set_horizons USING (cohort)
LEFT JOIN part_windows AS watch USING (part_no)
LEFT JOIN year_ago USING (machine_no, unit)
ORDER BY part_no, start_usage, end_usage;

CREATE TABLE cohort_removals AS
    SELECT
        cohort, family, removal_no, machine_no, machine, failed, named_slot,
        least(usage + nth_repeat * repeat_gap, end_usage) AS usage,
        failed AND action = 'repaired' AS is_repair,
        window_no IS NOT NULL AND NOT opens_log AS is_counted,
        if(NOT failed, (SELECT today FROM today) - date, 0) AS days_ago
    FROM removals JOIN numbered_parts USING (part_no)
    -- Nobody knows the machine's age at a removal before its usage log.
    WHERE NOT (outside_log < 0 AND start_usage > 0) AND NOT is_redone
    ORDER BY removal_no;
