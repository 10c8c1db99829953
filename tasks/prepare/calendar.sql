-- Adds calendar days to the usage logs, settles each machine's and model's unit, and rejects the
-- failures that no usage covers.

-- Operations say when a machine was watched; a few readings at failures say so less well.
CREATE TABLE machine_units AS
    SELECT
        machine_no,
        coalesce(
            first(unit ORDER BY from_operations DESC, list_position(['h', 'ha', 'km'], unit)),
            'days'
        ) AS unit
    FROM fleet LEFT JOIN machine_usage USING (machine_no)
    GROUP BY machine_no;

CREATE TABLE model_units AS
    SELECT model, first(unit ORDER BY unit = 'days', n_machines DESC, unit) AS unit
    FROM (
        SELECT model, unit, count(*) AS n_machines
        FROM fleet JOIN machine_units USING (machine_no) GROUP BY ALL
    )
    GROUP BY model;

-- A listed machine with no usage log is watched for as long as the fleet is; any other, from its
-- first row to its last. One commissioned within a year before that is watched from new.
INSERT INTO machine_usage
WITH watched AS (
    SELECT
        machine_no,
        commissioned_on,
        is_listed AND unit = 'days' AS with_fleet,
        if(with_fleet, min(first_date) OVER (), first_date) AS logs_begin,
        if(commissioned_on > logs_begin - 365, commissioned_on, logs_begin) AS since,
        if(with_fleet, least(retired_on, (SELECT today FROM log_facts)), last_date) AS until
    FROM fleet JOIN machine_units USING (machine_no)
)
SELECT
    machine_no,
    'days',
    day_of(since),
    day_of(until),
    since - coalesce(commissioned_on, since),
    until - coalesce(commissioned_on, since),
    $horizon_days,
    false
FROM watched
WHERE until >= since AND logs_begin IS NOT NULL;

INSERT INTO season_usage
    SELECT machine_no, unit, year, least(last_day, ends) - greatest(first_day, begins)
    FROM (
        SELECT
            *,
            day_of((year || '-' || $season_start)::DATE) AS begins,
            day_of(((year + 1) || '-' || $season_start)::DATE) AS ends
        FROM (
            SELECT
                *,
                unnest(generate_series(
                    season_year_of(date_of(first_day), $season_start),
                    season_year_of(date_of(last_day), $season_start)
                )) AS year
            FROM machine_usage WHERE unit = 'days'
        )
    );

INSERT INTO event_usage
    SELECT row_key, unit, start_usage + day_of(date) - first_day, 0
    FROM events JOIN machine_usage USING (machine_no)
    WHERE unit = 'days';

-- Counting a failure without the usage that led to it would overstate every rate.
INSERT INTO set_aside
    SELECT
        row_key,
        'rejected',
        'date',
        date,
        message(
            'prepare.outside_usage_log',
            {machine: machine_id, first: date_of(first_day), last: date_of(last_day)}
        )
    FROM events
    JOIN machine_units USING (machine_no)
    JOIN event_usage USING (row_key, unit)
    JOIN machine_usage USING (machine_no, unit)
    JOIN fleet USING (machine_no)
    WHERE failed AND outside_log <> 0;

CREATE TABLE counted_failures AS FROM failures ANTI JOIN set_aside USING (row_key);

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'after_usage_log',
        machine_id,
        row_key,
        message('prepare.after_usage_log', {machine: machine_id, last: date_of(last_day)})
    FROM counted_failures
    JOIN machine_units USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    JOIN fleet USING (machine_no)
    WHERE day_of(date) > last_day;

INSERT INTO pending_notices (code, subject, message)
    SELECT
        'log_bounded_by_failures',
        machine_id,
        message('prepare.log_bounded_by_failures', {machine: machine_id, count: count(*)})
    FROM counted_failures
    JOIN machine_units USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    JOIN fleet USING (machine_no)
    WHERE NOT from_operations
    GROUP BY machine_id
    HAVING count(*) < 40 AND bool_or(day_of(date) IN (first_day, last_day));

CREATE TABLE machines AS
    SELECT
        machine_id, model, commissioned_on, retired_on, attributes, unit, start_usage, end_usage,
        date_of(first_day) AS logged_from, date_of(last_day) AS logged_to
    FROM fleet JOIN machine_units USING (machine_no)
    LEFT JOIN machine_usage USING (machine_no, unit)
    ORDER BY machine_id;
