-- What each planned line's words say of a service. A level is known by its nominal hours: those
-- that it names, as in "500 h service", or the standard's for ТО-1, ТО-2 and ТО-3.
CREATE TEMP TABLE service_words AS
WITH texts AS (
    SELECT row_key, concat_ws(' | ', work_type, note) AS words
    FROM (FROM failures UNION ALL BY NAME FROM maintenance)
    SEMI JOIN (FROM stop_lines WHERE planned) USING (row_key)
    WHERE coalesce(work_type, note) IS NOT NULL
)
SELECT * EXCLUDE (words)
FROM texts JOIN (
    SELECT
        words,
        try_cast(
            regexp_extract(words, '(?:^|\PL)(?:[Тт][ОоO]|TО|TO)[- №]{0,2}(\d{1,4})(?:\D|$)', 1) AS INTEGER
        ) AS code,
        if(code BETWEEN 1 AND 3, 'ТО-' || code, NULL) AS level_name,
        coalesce(
            [125, 500, 1000][code],
            if(code >= 50, code, NULL),
            nullif(try_cast(
                regexp_extract(lower(words), '\b(\d{2,4})[ -]?(?:h|hrs?|hours?)\.? (?:serv|svc|pm|insp)', 1)
                AS INTEGER
            ), 0)
        ) AS level,
        level IS NOT NULL OR regexp_matches(
            words, '(?i:servic|routine|обслуг|обслуж|регламент)|(?:^|\PL)(?:ТО|PM)(?:\PL|$)'
        ) AS says_service,
        level IS NULL AND regexp_matches(words, '(?i:daily|щозмін|щоденн|ежесмен|ежедневн)|[ЩЕ]ТО')
            AS is_daily
    FROM (SELECT DISTINCT words FROM texts)
) USING (words);

-- A planned line that only changes parts, took no logged time and is not called a service is none.
-- One dated well after the last day of work may only be booked: it counts if it has a time, a cost
-- or a reading.
CREATE TEMP TABLE services AS
    SELECT machine_no, model, usage, max(level) AS level, arg_max(level_name, level) AS level_name
    FROM stop_lines
    JOIN event_usage USING (row_key)
    JOIN fleet USING (machine_no)
    LEFT JOIN service_words USING (row_key)
    WHERE planned AND unit = 'h' AND outside_log >= 0 AND is_daily IS NOT TRUE
        AND (
            date <= (SELECT today FROM today) + 7
            OR hours > 0 OR ended_at > started_at OR cost > 0 OR has_reading
        )
        AND (
            hours > 0 OR says_service
            OR row_key NOT IN (SELECT row_key FROM line_parts WHERE component_type <> 'consumable')
            OR row_key IN (SELECT row_key FROM line_parts WHERE component_type = 'consumable')
        )
    GROUP BY machine_no, model, usage;

-- Every service counts for a model's lowest level, and each does the work of all below its own.
CREATE TEMP TABLE levels_done AS
WITH levels AS (
    SELECT
        model, level, min(level_name) AS level_name,
        min(level) OVER (PARTITION BY model) AS lowest_level,
        level IS NOT DISTINCT FROM lowest_level AS is_lowest,
        count(level) OVER (PARTITION BY model) > 1 AS has_levels
    FROM services GROUP BY model, level
)
SELECT
    levels.*, machine_no, usage,
    usage - lag(usage) OVER (PARTITION BY machine_no, levels.level ORDER BY usage) AS gap
FROM levels JOIN services USING (model)
WHERE is_lowest OR services.level >= levels.level;

CREATE TABLE due_services AS
WITH logged AS (
    SELECT
        model, level, level_name, lowest_level, is_lowest, has_levels,
        if(count(gap) >= 3, median(gap), NULL) AS usual_gap,
        -- To two significant digits, but for the standard's 125 h.
        if(usual_gap BETWEEN 122 AND 128, 125, round(usual_gap, 1 - floor(log10(usual_gap))::INTEGER))
            AS found,
        if(level_name IS NULL AND (level <= 500 OR NOT is_lowest), level, NULL) AS named
    FROM levels_done GROUP BY model, level, level_name, lowest_level, is_lowest, has_levels
), intervals AS (
    SELECT
        *,
        max(if($interval_is_set, $interval, coalesce(found, named, $interval))) FILTER (is_lowest)
            OVER (PARTITION BY model) AS shortest,
        if(is_lowest, shortest, coalesce(named, found, shortest * level / lowest_level)) AS every
    FROM logged
), next_services AS (
    -- A higher level takes the place of the lowest one that is nearest to it.
    SELECT
        *, last_done + every AS own_due, min(own_due) OVER (PARTITION BY machine_no) AS due_at_usage
    FROM intervals
    JOIN (SELECT machine_no, model, level AS done_level, max(usage) AS last_done FROM levels_done GROUP BY ALL)
        USING (model)
    WHERE done_level IS NOT DISTINCT FROM level
    QUALIFY own_due < min(own_due) OVER (PARTITION BY machine_no) + shortest / 2
)
SELECT
    machine_no, 'service' AS kind, 'h' AS unit,
    coalesce(next.every, (SELECT max(shortest) FROM intervals WHERE model = fleet.model), $interval) AS every,
    due_at_usage,
    if(has_levels, coalesce(level_name, message('costs.service_of', {hours: coalesce(level, 0)})), NULL)
        AS service,
    if(last_done IS NULL, 'no_service_logged', 'ok') AS status,
    CASE
        WHEN last_done IS NULL THEN message('costs.no_service_logged')
        WHEN NOT is_lowest AND coalesce(named, found) IS NULL
            THEN message('costs.level_assumed', {service: level_name, hours: next.every})
        WHEN $interval_is_set OR NOT is_lowest THEN NULL
        WHEN found IS NULL THEN message('costs.interval_assumed', {hours: next.every})
        ELSE message('costs.interval_found', {hours: next.every})
    END AS note
FROM fleet
SEMI JOIN (FROM machines_in_service WHERE in_service) USING (machine_no)
SEMI JOIN (FROM machine_usage WHERE unit = 'h') USING (machine_no)
LEFT JOIN (
    FROM next_services QUALIFY row_number() OVER (PARTITION BY machine_no ORDER BY level DESC) = 1
) AS next USING (machine_no);
