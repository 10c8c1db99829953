-- Doubts about the stops and the usage that they are set against.
-- dates.sql reads machine_totals and machine_logs too.
CREATE TEMP VIEW machine_totals AS FROM totals WHERE machine_id IS NOT NULL AND season = 'all';

-- Nobody can tell whether the repairs with no time are like the others. A few are in every log.
INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT 'missing_repair_times', model, machine_id, n_missing / failures
    FROM (SELECT *, failures - n_known AS n_missing FROM machine_totals)
    WINDOW of_model AS (PARTITION BY model)
    QUALIFY n_missing > 0 AND sum(n_known) OVER of_model > 0 AND (
        sum(n_missing) OVER of_model > greatest(1, 0.06 * sum(failures) OVER of_model)
        OR n_missing > greatest(2, 0.25 * failures)
    );

-- A repair of weeks, among repairs of hours, is more often an order that was closed late.
INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT 'long_repairs', model, machine_id, sum(known_hours) FILTER (is_long) / sum(repair_hours)
    FROM (
        SELECT
            *,
            known_hours > greatest(14 * 24, 20 * median(known_hours) OVER (PARTITION BY model))
                OR known_hours > 90 * 24 AS is_long
        FROM watched_failures
    )
    GROUP BY model, machine_id HAVING bool_or(is_long);

-- An order that runs for weeks may be a standing one, which covers many stops.
INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT 'long_orders', model, machine_id, sum(n_dates - 1) FILTER (is_long) / sum(n_dates)
    FROM (SELECT *, days_spanned > 14 AND n_dates > 2 AS is_long FROM watched_failures)
    GROUP BY model, machine_id HAVING bool_or(is_long);

INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT 'machine_without_failures', model, machine_id, 1
    FROM machine_totals
    WHERE usage > 0
    QUALIFY failures = 0 AND usage * median(failures / usage) OVER (PARTITION BY model, unit) >= 12;

CREATE TEMP VIEW machine_logs AS
    SELECT machine_usage.*, machine_id, model
    FROM machine_usage SEMI JOIN machine_units USING (machine_no, unit) JOIN fleet USING (machine_no);

-- With no operations, the log misses the sound running before its first failure and after its
-- last. It may also rest on a meter that is only assumed to have begun at 0.
INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT
        'log_bounded_by_failures',
        machine_logs.model,
        machine_logs.machine_id,
        greatest(
            (bool_or(usage <= start_usage)::INTEGER + bool_or(usage >= end_usage)::INTEGER) / count(*),
            any_value(assumed_usage / nullif(work_logged, 0))
        )
    FROM machine_logs JOIN watched_failures USING (machine_no)
    WHERE NOT from_operations
    GROUP BY machine_logs.model, machine_logs.machine_id;

-- With no register and no usage log, a machine that never stopped is in no file. Those that have
-- one row, or two, tell how many there are of them (Chao's estimate).
INSERT INTO raised_doubts (code, model, share)
    SELECT 'unseen_machines', model, n_unseen / (n_unseen + n_seen)
    FROM (
        SELECT
            model, count(*) AS n_seen, count_if(n_stops = 1) AS once,
            once * (once - 1) / (2 * count_if(n_stops = 2) + 2) AS n_unseen
        FROM (
            SELECT model, machine_no, count(*) AS n_stops
            FROM joined_stops JOIN machine_logs USING (machine_no)
            SEMI JOIN (FROM fleet WHERE NOT is_listed) USING (machine_no)
            WHERE unit = 'days' AND first_day IS NOT NULL GROUP BY ALL
        )
        GROUP BY model
    )
    WHERE n_unseen > 0;

INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT
        'meter_disagrees', model, machine_id,
        abs(end_usage - start_usage - work_logged) / greatest(end_usage - start_usage, work_logged)
    FROM machine_logs WHERE abs(end_usage - start_usage - work_logged) > 0.1 * work_logged;

-- A machine that failed before its usage log began was not new when it did.
INSERT INTO raised_doubts (code, model, machine_id, share)
    SELECT DISTINCT 'usage_gap', model, machine_id, 0.5
    FROM machine_logs JOIN joined_stops USING (machine_no)
    WHERE NOT planned AND start_usage = 0 AND day_of(date) < first_day - 31;
