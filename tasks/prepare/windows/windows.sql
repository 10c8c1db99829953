-- scope is '' for the machines, or the name_key of a [cohorts] block that has dates of its own.
CREATE TEMP TABLE spanned_seasons AS
    SELECT
        scope, machine_no, model, unit, year, from_is_set, to_is_set, log_from, log_to,
        min(first_day) AS first_day,
        max(last_day) AS last_day,
        round(sum(work::DECIMAL(30, 9)), 6)::DOUBLE AS work,
        min(start_usage) AS start_usage,
        max(end_usage) AS end_usage
    FROM periods JOIN log_spans USING (model)
    WHERE (first_day >= log_from AND last_day <= log_to) IS NOT FALSE
        AND (SELECT has_failure_log FROM log_facts)
    GROUP BY ALL;

-- Seasons of work with no failure, where the model's other seasons lead one to expect many.
CREATE TEMP TABLE silent_seasons AS
WITH by_season AS (
    SELECT model, year, work, coalesce(failures, 0) AS failures, is_set, ages_are_known
    FROM (
        SELECT
            spanned_seasons.model, year, sum(work) AS work,
            bool_and(from_is_set AND to_is_set) AS is_set,
            bool_and(commissioned_on IS NOT NULL) AS ages_are_known
        FROM spanned_seasons SEMI JOIN model_units USING (model, unit) JOIN fleet USING (machine_no)
        JOIN (SELECT machine_no, unit, days_a_record FROM machine_usage) USING (machine_no, unit)
        WHERE scope = '' AND year IS NOT NULL
        GROUP BY ALL
        -- A stretch shorter than the time between readings may have had no work at all.
        HAVING (max(last_day) - min(first_day) + 1 < 0.9 * median(days_a_record)) IS NOT TRUE
    )
    LEFT JOIN (
        SELECT model, year, count(*) AS failures
        FROM dated_failures SEMI JOIN model_units USING (model, unit) GROUP BY ALL
    ) USING (model, year)
    WHERE work > 0
), compared AS (
    SELECT
        *,
        nullif(failures, 0) / work AS rate,
        last_value(rate IGNORE NULLS) OVER (PARTITION BY model ORDER BY year) AS rate_before,
        last_value(rate IGNORE NULLS) OVER (PARTITION BY model ORDER BY year DESC) AS rate_after,
        work * sum(failures) OVER seasons / sum(work) FILTER (failures > 0) OVER seasons AS expected,
        work / sum(work) OVER seasons AS share,
        count(*) FILTER (failures = 0 AND year > first_failing) OVER seasons AS n_silent
    FROM (
        SELECT *, min(year) FILTER (failures > 0) OVER (PARTITION BY model) AS first_failing
        FROM by_season
    )
    WINDOW seasons AS (PARTITION BY model)
)
SELECT
    model, year, expected, share,
    (work * rate_before >= 8 AND work * rate_after >= 8) IS TRUE AS is_unlogged
FROM compared
WHERE failures = 0 AND expected >= 8 AND NOT is_set
    -- New machines that have not failed yet, or had one early failure, are no gap in the log.
    AND NOT (ages_are_known AND (rate_before IS NULL OR (work * rate_before < 3 AND n_silent = 1)));

-- Seasons in which machines failed, but have no usage logged.
CREATE TEMP TABLE unmeasured_seasons AS
    SELECT machine_no, model, unit, year
    FROM spanned_seasons
    WHERE scope = '' AND work = 0 AND unit <> 'days'
    QUALIFY bool_or((machine_no, unit, year) IN (
        SELECT (machine_no, unit, year) FROM dated_failures
        UNION ALL
        SELECT (machine_no, life_unit, year)
        FROM dated_failures
        JOIN stop_parts USING (stop_key, machine_no)
        JOIN catalogue USING (model, component)
        WHERE life_unit IS NOT NULL
    )) OVER (PARTITION BY model, unit, year);

CREATE TABLE watched_seasons AS
    SELECT
        *,
        dense_rank() OVER (PARTITION BY scope, machine_no, unit ORDER BY run) AS window_no
    FROM (
        SELECT *, year - row_number() OVER (PARTITION BY scope, machine_no, unit ORDER BY year) AS run
        FROM spanned_seasons
        ANTI JOIN (FROM silent_seasons WHERE is_unlogged) USING (model, year)
        ANTI JOIN unmeasured_seasons USING (machine_no, unit, year)
    );

CREATE TABLE windows AS
    SELECT
        *,
        window_no = max(window_no) OVER (PARTITION BY scope, machine_no, unit) AS is_last
    FROM (
        SELECT
            scope, machine_no, unit, window_no, from_is_set, to_is_set, log_from, log_to,
            min(first_day) AS first_day,
            max(last_day) AS last_day,
            sum(work::DECIMAL(24, 6))::DOUBLE AS work,
            min(start_usage) AS start_usage,
            max(end_usage) AS end_usage
        FROM watched_seasons GROUP BY ALL
    );

CREATE TABLE observation_windows AS
    SELECT
        machine_id,
        window_no AS window,
        date_of(windows.first_day) AS from_date,
        date_of(windows.last_day) AS to_date,
        unit,
        work AS usage,
        windows.start_usage,
        windows.end_usage,
        CASE
            WHEN (starts_late AND NOT (from_is_set AND windows.first_day = log_from))
                OR (ends_early AND NOT (to_is_set AND windows.last_day = log_to)) THEN 'inferred'
            WHEN starts_late OR ends_early THEN 'settings'
            WHEN from_operations THEN 'operations'
            WHEN unit = 'days' AND windows.first_day IS NOT NULL THEN 'calendar'
            ELSE 'readings'
        END AS basis
    FROM windows
    SEMI JOIN machine_units USING (machine_no, unit)
    JOIN machine_usage AS logged USING (machine_no, unit)
    JOIN fleet USING (machine_no)
    CROSS JOIN LATERAL (
        SELECT
            windows.first_day > logged.first_day AS starts_late,
            windows.last_day < logged.last_day AS ends_early
    )
    WHERE scope = ''
    ORDER BY machine_id, window_no;

INSERT INTO pending_notices (code, subject, message)
    SELECT
        'season_without_failures',
        model,
        message(
            if(is_unlogged, 'prepare.season_unlogged', 'prepare.season_without_failures'),
            {season: season_of(year, $season_start), expected: expected}
        )
    FROM silent_seasons
    UNION ALL
    SELECT DISTINCT
        'season_without_usage',
        model,
        message(
            'prepare.season_without_usage',
            {season: season_of(year, $season_start), unit: unit}
        )
    FROM unmeasured_seasons;

INSERT INTO raised_doubts (code, model, share)
    SELECT 'silent_season', model, least(sum(share ORDER BY year), 1)
    FROM silent_seasons WHERE NOT is_unlogged GROUP BY model;

-- Without a meter to bridge the hole, every later age is too low by a season's work.
INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT 'usage_gap', fleet.model, machine_id, least(count(DISTINCT year) / any_value(seasons), 1)
    FROM unmeasured_seasons
    JOIN (
        SELECT machine_no, count(DISTINCT year) AS seasons FROM spanned_seasons GROUP BY ALL
    ) USING (machine_no)
    JOIN fleet USING (machine_no)
    GROUP BY fleet.model, machine_id;
