-- Every machine that the register or a log names, with the dates of its first and last rows.
-- Variables: as_of, season_start.
CREATE OR REPLACE TEMP TABLE fleet AS
    SELECT
        machine_no,
        name AS machine_id,
        coalesce(model, 'unknown') AS model,
        commissioned_on,
        retired_on,
        attributes,
        machines.row_key IS NOT NULL AS is_listed,
        first_date,
        last_date
    FROM machines
    FULL JOIN (
        SELECT machine_no, min(date_from) AS first_date, max(date) AS last_date
        FROM dated_rows GROUP BY ALL
    ) USING (machine_no)
    JOIN (SELECT DISTINCT name_no AS machine_no, name FROM names WHERE space = 'machine')
    USING (machine_no)
    WHERE (commissioned_on > getvariable('as_of')::DATE) IS NOT TRUE;

-- The day that the results speak of. It comes from the logs, never from the clock.
SET VARIABLE today = (SELECT coalesce(getvariable('as_of')::DATE, max(last_date)) FROM fleet);
SET VARIABLE has_failure_log = (SELECT count(*) > 0 FROM sheets WHERE kind = 'failures');

CREATE OR REPLACE TEMP MACRO season_year_of(date) AS
    year(date) - (strftime(date, '%m-%d') < getvariable('season_start'))::INTEGER;
CREATE OR REPLACE TEMP MACRO season_of(year) AS
    CASE
        WHEN year IS NULL THEN 'all'
        WHEN getvariable('season_start') = '01-01' THEN year::VARCHAR
        ELSE format('{}/{:02d}', year, (year + 1) % 100)
    END;

-- Failures and services together. A failure that is later rejected for lying outside the usage
-- log stays here, since it still tells that a part was changed.
CREATE OR REPLACE TEMP TABLE events AS
    SELECT
        row_key, machine_no, date, component, position, quantity,
        true AS failed,
        component IS NOT NULL AND action <> 'adjusted' AS ends_life
    FROM failures
    UNION ALL
    SELECT row_key, machine_no, date, component, position, quantity, false, component IS NOT NULL
    FROM maintenance;

INSERT INTO noticed (code, subject, message)
    SELECT
        'unlisted_machine',
        machine_id,
        format(
            'Machine {} is not in the register, so its model is unknown. Add it there, or correct '
            || 'its id.', machine_id)
    FROM fleet
    WHERE NOT is_listed AND (SELECT bool_or(is_listed) FROM fleet);

INSERT INTO noticed (code, subject, message)
    SELECT
        'leading_zeros',
        min(machine_id),
        format(
            'Machines {} differ only in leading zeros, and count apart. If they are one machine, '
            || 'write its id in one way.', string_agg(machine_id, ' and ' ORDER BY machine_id))
    FROM fleet
    GROUP BY ltrim(machine_id, '0')
    HAVING count(*) > 1;

-- Filled unit by unit from the usage logs. side is -1 before the log, and 1 well after it.
CREATE OR REPLACE TEMP TABLE machine_usage (
    machine_no INTEGER,
    unit VARCHAR,
    first_day BIGINT,
    last_day BIGINT,
    start_usage DOUBLE,
    end_usage DOUBLE,
    horizon_usage DOUBLE,
    from_operations BOOLEAN
);
CREATE OR REPLACE TEMP TABLE season_usage (machine_no INTEGER, unit VARCHAR, year BIGINT, usage DOUBLE);
CREATE OR REPLACE TEMP TABLE event_usage (row_key BIGINT, unit VARCHAR, usage DOUBLE, side INTEGER);
