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

-- A machine with no usage log is watched for as long as the fleet is, unless it is not listed and
-- was absent. One commissioned within a year before that is watched from new.
INSERT INTO machine_usage BY NAME
WITH watched AS (
    SELECT
        machine_no,
        commissioned_on,
        unit = 'days' AND (is_listed OR NOT came_late) AS from_first,
        unit = 'days' AND (is_listed OR NOT left_early) AS to_last,
        if(from_first, min(first_date) OVER (), first_date) AS logs_begin,
        if(commissioned_on > logs_begin - 365, commissioned_on, logs_begin) AS since,
        -- A service that is booked for later is no time in use.
        greatest(
            if(to_last, least(retired_on, today), least(last_date, today)), last_failure
        ) AS until
    FROM fleet
    CROSS JOIN today
    JOIN machine_units USING (machine_no)
    LEFT JOIN (
        SELECT machine_no, max(date) AS last_failure FROM work_lines WHERE NOT planned GROUP BY ALL
    ) USING (machine_no)
    LEFT JOIN absences USING (machine_no)
    ANTI JOIN history_spans USING (machine_no)
)
SELECT
    machine_no,
    'days' AS unit,
    day_of(since) AS first_day,
    day_of(until) AS last_day,
    since - coalesce(commissioned_on, since) AS start_usage,
    until - coalesce(commissioned_on, since) AS end_usage,
    $horizon_days AS horizon_usage,
    365 AS yearly_usage,
    false AS from_operations,
    until - since AS work_logged
FROM watched
WHERE until >= since AND logs_begin IS NOT NULL;

-- Only where something is counted in days.
CREATE TEMP TABLE calendars AS
    FROM machine_usage
    WHERE unit = 'days' AND first_day IS NOT NULL AND machine_no IN (
        SELECT machine_no FROM machine_units WHERE unit = 'days'
        UNION ALL
        SELECT machine_no FROM fleet JOIN catalogue USING (model) WHERE life_unit = 'days'
    );

INSERT INTO usage_periods
    SELECT
        machine_no,
        unit,
        greatest(first_day, begins) AS since,
        least(last_day, next - 1),
        least(last_day, next) - since,
        start_usage + since - first_day,
        start_usage + least(last_day, next) - first_day
    FROM calendars
    JOIN (SELECT day AS begins, lead(day) OVER (ORDER BY day) AS next FROM period_edges)
        ON begins <= last_day AND next > first_day;

INSERT INTO event_usage
    SELECT
        row_key, unit, start_usage + day_of(date) - first_day, (day_of(date) > last_day)::INTEGER,
        false, 1, 1, 0
    FROM work_lines JOIN calendars USING (machine_no);

-- Counting a failure without the usage that led to it would overstate every rate.
INSERT INTO set_aside
    SELECT
        stop_lines.row_key,
        'rejected',
        'date',
        date,
        message(
            'prepare.outside_usage_log',
            {machine: machine_id, first: date_of(first_day), last: date_of(last_day)}
        )
    FROM stop_lines
    JOIN machine_units USING (machine_no)
    JOIN event_usage ON event_usage.row_key = stop_key AND event_usage.unit = machine_units.unit
    JOIN machine_usage
        ON machine_usage.machine_no = stop_lines.machine_no AND machine_usage.unit = machine_units.unit
    JOIN fleet ON fleet.machine_no = stop_lines.machine_no
    WHERE NOT planned AND outside_log <> 0;

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'after_usage_log',
        machine_id,
        row_key,
        message('prepare.after_usage_log', {machine: machine_id, last: date_of(last_day)})
    FROM stop_lines
    ANTI JOIN set_aside USING (row_key)
    JOIN machine_units USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    JOIN fleet USING (machine_no)
    WHERE row_key = stop_key AND NOT planned AND day_of(date) > last_day;

CREATE TABLE machines AS
    SELECT
        machine_id, model, commissioned_on, retired_on, attributes, unit, start_usage, end_usage,
        date_of(first_day) AS logged_from, date_of(last_day) AS logged_to, is_listed,
        has_meter IS TRUE AS has_meter
    FROM fleet JOIN machine_units USING (machine_no)
    LEFT JOIN machine_usage USING (machine_no, unit)
    ORDER BY machine_id;
