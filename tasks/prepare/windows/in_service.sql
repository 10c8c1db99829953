-- A machine has gone if it was silent through most of a year's work: by what the others of its
-- model did meanwhile, and by what it did itself at that time of the year before. With no
-- operations, it has gone if it left early by its own rate of rows.
CREATE TEMP TABLE silences AS
WITH logged AS (
    SELECT
        machine_no, machine_id, model, unit, last_day, from_operations, days_a_record,
        left_early AND NOT (is_listed AND unit = 'days') AS left_early,
        day_of(today) AS now,
        (retired_on <= today) IS TRUE AS is_retired
    FROM fleet CROSS JOIN today
    JOIN machine_units USING (machine_no)
    LEFT JOIN machine_usage USING (machine_no, unit)
    LEFT JOIN absences USING (machine_no)
), silent AS (
    FROM logged
    WHERE from_operations AND NOT is_retired AND now - last_day > 14 + 1.5 * days_a_record
), model_work AS (
    SELECT model, unit, first_day AS day, sum(work::DECIMAL(30, 6))::DOUBLE AS work
    FROM usage_periods JOIN fleet USING (machine_no) SEMI JOIN silent USING (model, unit)
    GROUP BY ALL
), by_peers AS (
    SELECT
        machine_no,
        sum(work) FILTER (day > last_day) / sum(work) FILTER (day > now - 365) AS peers_share
    FROM silent JOIN model_work USING (model, unit) WHERE day <= now
    GROUP BY ALL
), by_itself AS (
    SELECT
        machine_no,
        if(
            min(period.first_day) < any_value(silent.last_day) - 365,
            coalesce(sum(work) FILTER (period.last_day BETWEEN silent.last_day - 364 AND now - 365), 0)
                / sum(work) FILTER (period.last_day > silent.last_day - 365),
            NULL
        ) AS own_share
    FROM silent JOIN usage_periods AS period USING (machine_no, unit)
    GROUP BY ALL
)
SELECT
    logged.*,
    round(if(peers_share > 0, least(peers_share, own_share, 1), 0), 6) AS share_missed,
    -- A later stop shows that the machine is there, and that its operations are behind.
    peers_share IS NOT NULL AND (day_of(last_failure) > last_day + 31) IS TRUE AS stopped_since,
    coalesce(left_early, (share_missed >= 0.5 AND NOT stopped_since) OR last_day <= now - 450)
        AS has_gone
FROM logged
LEFT JOIN by_peers USING (machine_no)
LEFT JOIN by_itself USING (machine_no)
LEFT JOIN (
    SELECT machine_no, max(date) AS last_failure FROM joined_stops WHERE NOT planned GROUP BY ALL
) USING (machine_no);

CREATE TABLE machines_in_service AS
    SELECT
        machine_no,
        coalesce(NOT is_retired AND NOT has_gone AND last_day IS NOT NULL, false) AS in_service
    FROM silences;

INSERT INTO pending_notices (code, subject, message)
    SELECT
        'machine_gone',
        machine_id,
        message('prepare.machine_gone', {machine: machine_id, last: date_of(last_day)})
    FROM silences WHERE has_gone AND NOT is_retired;

INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT 'silent_machines', model, machine_id, 1
    FROM silences WHERE NOT has_gone AND (share_missed >= 0.25 OR stopped_since);
