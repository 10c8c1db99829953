-- Every life, from the logs or given as such.
-- $renewed lists the cohorts whose machines no longer had their original parts.
CREATE TABLE logged_lives AS
WITH endings AS (
    SELECT
        part_no, slot, removal_no, usage, failed, outside_log, window_no, row_key, date,
        position_guessed, opens_log, nth_repeat, repeat_gap, is_redone,
        1 AS count,
        max(position) OVER (PARTITION BY part_no, slot) AS position
    FROM removals
), last_parts AS (
    SELECT part_no, slot, 1 AS count, any_value(position) AS position FROM endings GROUP BY ALL
    UNION ALL
    -- The parts that never left, which are most of the sample.
    SELECT part_no, -1, quantity - count(DISTINCT slot) AS untouched, NULL
    FROM machine_parts LEFT JOIN endings USING (part_no)
    GROUP BY part_no, quantity
    HAVING untouched > 0
), chained AS (
    SELECT
        *,
        lag(usage) OVER turn AS fitted_at,
        lag(outside_log) OVER turn < 0 AS fitted_before_log,
        lag(failed) OVER turn AS follows_failure
    FROM (
        FROM endings
        UNION ALL BY NAME
        SELECT last_parts.*, machine_parts.end_usage AS usage, false AS failed, window_no
        FROM last_parts JOIN machine_parts USING (part_no) JOIN part_windows USING (part_no)
        WHERE is_last
    )
    WINDOW turn AS (PARTITION BY part_no, slot ORDER BY removal_no NULLS LAST)
), renewed AS (
    -- With no positions, nobody knows which lives are the first, and the fits allow for that.
    SELECT unnest($renewed::VARCHAR[]) AS cohort
    EXCEPT
    SELECT cohort FROM removals JOIN machine_parts USING (part_no)
    WHERE failed GROUP BY cohort HAVING avg(position_guessed::INTEGER) > 0.05
), watched AS (
    -- A life counts within each window that it reaches, and is suspended where one closes.
    SELECT
        chained.* EXCLUDE (usage, failed, row_key, date),
        watch.window_no AS watched_in,
        (chained.window_no = watch.window_no) IS TRUE AS ends_here,
        failed AND ends_here AS failed,
        if(ends_here, row_key, NULL) AS row_key,
        if(ends_here, date, NULL) AS date,
        greatest(round(least(usage, watch.end_usage) - coalesce(fitted_at, 0), 6), 0) AS age,
        greatest(round(watch.start_usage - coalesce(fitted_at, 0), 6), 0) AS entry
    FROM chained JOIN part_windows AS watch USING (part_no)
    WHERE ends_here OR (
        usage >= watch.end_usage AND greatest(fitted_at, watch.start_usage) < watch.end_usage
    )
)
SELECT
    cohort, machine_no, machine_id, slot, removal_no, watched_in, position, failed, count, row_key,
    if(failed AND nth_repeat > 0, repeat_gap, age) AS usage,
    entry,
    CASE
        WHEN failed THEN 'failure'
        WHEN row_key IS NOT NULL THEN 'planned'
        WHEN in_service AND ends_here THEN 'in_service'
        ELSE 'suspended'
    END AS ending,
    date AS ended_on,
    failed AND position_guessed AS position_guessed,
    -- Such a life is left out: nobody knows when its part was fitted.
    (fitted_before_log AND (follows_failure OR start_usage > 0)) IS TRUE OR (
        fitted_at IS NULL AND (opens_in_mid_life OR entry > 0)
        AND cohort IN (FROM renewed)
    ) AS is_ageless
FROM watched JOIN machine_parts USING (part_no)
WHERE NOT (opens_log AND fitted_at IS NULL AND row_key IS NOT NULL) AND NOT (failed AND is_redone);

-- Lives that were given under the name of a logged cohort may be the same parts, so stay apart.
CREATE MACRO given_name(name) AS
    if(name IN (SELECT DISTINCT cohort FROM machine_parts), name || ' (given)', name);

CREATE TABLE given_lives AS
    SELECT * REPLACE (given_name(given.cohort) AS cohort), if(failed, 'failure', 'suspended') AS ending
    FROM (
        FROM lifetimes
        UNION ALL BY NAME
        SELECT row_key, cohort, unit, usage_from AS usage, usage_to, true AS failed, failed AS count
        FROM life_intervals
        UNION ALL BY NAME
        SELECT
            row_key, cohort, unit, (usage_from + usage_to) / 2 AS usage, false AS failed,
            suspended AS count
        FROM life_intervals
    ) AS given
    WHERE count > 0;

CREATE TABLE cohort_lives AS
    SELECT
        cohort,
        row_number() OVER (
            PARTITION BY cohort
            ORDER BY machine_no, slot, removal_no NULLS LAST, watched_in, usage, failed DESC, usage_to, entry,
                count, machine_id, row_key
        ) AS life,
        machine_no, machine_id, position, usage, usage_to, failed, coalesce(entry, 0) AS entry,
        count, ending, ended_on, position_guessed, row_key,
        file AS source_file,
        sheet AS source_sheet,
        row_number_of(row_key) AS source_row,
        if(failed, failure_mode, NULL) AS failure_mode
    FROM (
        FROM logged_lives LEFT JOIN (FROM failures WHERE failure_mode IS NOT NULL) USING (row_key)
        WHERE NOT is_ageless
        UNION ALL BY NAME FROM given_lives
    )
    LEFT JOIN sheets ON sheet_no = sheet_no_of(row_key)
    ORDER BY cohort, life;

-- A cohort's own intervals frame its life table, if they are all that it has and do not overlap.
CREATE TABLE cohort_intervals AS
    SELECT * EXCLUDE (overlaps_earlier) REPLACE (given_name(summed.cohort) AS cohort)
    FROM (
        SELECT
            cohort, usage_from, usage_to,
            sum(failed)::BIGINT AS failed,
            sum(suspended)::BIGINT AS suspended,
            usage_from < lag(usage_to) OVER (PARTITION BY cohort ORDER BY usage_from, usage_to)
                AS overlaps_earlier
        FROM life_intervals ANTI JOIN lifetimes USING (cohort)
        GROUP BY cohort, usage_from, usage_to
    ) AS summed
    QUALIFY bool_or(overlaps_earlier) OVER (PARTITION BY summed.cohort) IS NOT TRUE;

CREATE TABLE cohort_facts AS
WITH described AS (
    SELECT
        cohort, family, model, component, unit, design_safety_factor
    FROM (SELECT DISTINCT cohort, family, model, component, unit FROM machine_parts)
    JOIN model_parts USING (model, component, unit)
    UNION ALL BY NAME
    SELECT cohort, max(unit) AS unit FROM given_lives GROUP BY ALL
), counted AS (
    SELECT
        cohort,
        sum(count)::BIGINT AS n_units,
        sum(count * failed::INTEGER)::BIGINT AS n_failed,
        nullif(count(DISTINCT machine_id), 0) AS n_machines,
        count(*) FILTER (position_guessed) AS n_guessed,
        sum(count * usage ORDER BY life) FILTER (failed) / n_failed AS mean_failure_age,
        max(coalesce(usage_to, usage)) AS oldest_age,
        sum(count * (coalesce((usage + usage_to) / 2, usage) - entry) ORDER BY life) AS total_usage
    FROM cohort_lives GROUP BY ALL
)
FROM described JOIN counted USING (cohort);
