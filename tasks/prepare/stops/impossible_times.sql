-- A machine cannot work while it stands. Such a line still counts, with its time unknown.
CREATE TEMP TABLE long_spans AS
    SELECT
        row_key, machine_no, 'ended_at' AS source, started_at AS since, ended_at AS until,
        1 AS days_allowed
    FROM work_lines WHERE ended_at > started_at + INTERVAL 1 DAY
    UNION ALL
    -- Typed hours may be those of several fitters, so a few days of work prove nothing.
    SELECT row_key, machine_no, 'hours', date, date + to_hours(least(hours, 1e6)::BIGINT), 3
    FROM work_lines WHERE hours > 72 AND NOT day_is_unknown;

CREATE TEMP TABLE impossible_spans AS
    SELECT row_key, source
    FROM (
        SELECT
            long_spans.*, date_from, date, hours, hour_meter,
            date - date_from + 1 AS days,
            date_from > since::DATE AND date < until::DATE AS is_inside,
            epoch(least(until, date + 1) - greatest(since, date_from)) / 3600 AS hours_standing,
            -- Over 24 h on one date is the total of a period that may have begun before.
            greatest(hours, area_ha, distance_km) > 0 AND (date_from < date OR hours > 24 IS NOT TRUE)
                AS has_work
        FROM long_spans JOIN operations USING (machine_no)
        WHERE date >= since::DATE AND date_from <= until::DATE
    )
    GROUP BY row_key, source, days_allowed
    HAVING sum(days) FILTER (is_inside AND has_work) >= days_allowed
        OR bool_or(days > 1 AND hours + hours_standing > 24 * (days + days_allowed - 1) + 1)
        OR max(hour_meter) FILTER (date < until::DATE) - min(hour_meter) > 8 * days_allowed
    UNION
    -- Nor can it stand for longer than a year and than all its log.
    SELECT row_key, source FROM long_spans JOIN fleet USING (machine_no)
    WHERE until::DATE - since::DATE > greatest(last_date - first_date, 366);

-- The lines that links.sql and stops.sql work on. `parts` names all of a line's parts in one text.
CREATE TEMP TABLE lines AS
    SELECT
        * EXCLUDE (sources) REPLACE (
            if('ended_at' IN sources, NULL, ended_at) AS ended_at,
            if('hours' IN sources, NULL, hours) AS hours
        )
    FROM work_lines
    LEFT JOIN (SELECT row_key, list(source) AS sources FROM impossible_spans GROUP BY ALL) USING (row_key)
    LEFT JOIN (
        SELECT
            row_key,
            array_to_string(list_sort(list(concat_ws('/', component, position))), ';') AS parts
        FROM line_parts GROUP BY ALL
    ) USING (row_key);

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'impossible_downtime',
        machine_id,
        row_key,
        message('prepare.impossible_downtime', {machine: machine_id, until: max(until)::DATE})
    FROM impossible_spans
    JOIN long_spans USING (row_key, source)
    JOIN fleet USING (machine_no)
    SEMI JOIN (FROM lines WHERE hours IS NULL AND ended_at IS NULL) USING (row_key)
    GROUP BY machine_id, row_key;
