-- The rows that are left after every check.
CREATE TABLE histories AS FROM kept_histories;
-- A blank quantity, action or cause stays blank here, since the line's words may fill it.
CREATE TABLE failures AS
    SELECT kept.* REPLACE (typed.quantity AS quantity, typed.action AS action, typed.cause AS cause)
    FROM kept_failures AS kept JOIN failures_lines AS typed USING (row_key);
CREATE TABLE maintenance AS
    SELECT kept.* REPLACE (typed.quantity AS quantity)
    FROM kept_maintenance AS kept JOIN maintenance_lines AS typed USING (row_key);
CREATE TABLE lifetimes AS FROM kept_lifetimes;
CREATE TABLE life_intervals AS FROM kept_life_intervals;

-- Every machine that the register or a log names, with the dates of its first and last rows.
CREATE TABLE fleet AS
    SELECT
        machine_no,
        name AS machine_id,
        coalesce(model, told_model, 'unknown') AS model,
        coalesce(commissioned_on, told_commissioned_on::DATE) AS commissioned_on,
        retired_on,
        attributes,
        kept_machines.row_key IS NOT NULL AS is_listed,
        first_date,
        last_date
    FROM kept_machines
    FULL JOIN (
        SELECT machine_no, min(date_from) AS first_date, max(date) AS last_date
        FROM (
            FROM dated_rows
            UNION ALL BY NAME SELECT machine_no FROM histories
            UNION ALL BY NAME SELECT machine_no FROM device_lines JOIN machine_names USING (machine_id)
        )
        GROUP BY ALL
    ) USING (machine_no)
    JOIN (SELECT DISTINCT name_no AS machine_no, name FROM names WHERE space = 'machine')
    USING (machine_no)
    LEFT JOIN machine_facts USING (machine_no)
    WHERE (coalesce(commissioned_on, told_commissioned_on::DATE) > $as_of::DATE) IS NOT TRUE;

INSERT INTO pending_notices (code, subject, message)
    SELECT
        'unlisted_machine',
        machine_id,
        message('prepare.unlisted_machine', {machine: machine_id})
    FROM fleet
    WHERE NOT is_listed AND model = 'unknown' AND (SELECT bool_or(is_listed) FROM fleet);

INSERT INTO pending_notices (code, subject, message)
    SELECT
        'leading_zeros',
        min(machine_id),
        message('prepare.leading_zeros', {one: min(machine_id), other: max(machine_id)})
    FROM fleet
    GROUP BY ltrim(machine_id, '0')
    HAVING count(*) > 1;
