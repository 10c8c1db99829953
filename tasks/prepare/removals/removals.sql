-- The spans of machine age in which each part was watched.
CREATE TABLE part_windows AS
    SELECT
        part_no, window_no, is_last, windows.first_day, windows.last_day, windows.start_usage,
        windows.end_usage
    FROM machine_parts JOIN cohort_scopes USING (cohort) JOIN windows USING (scope, machine_no, unit);

CREATE TEMP TABLE placed_parts AS
    SELECT
        taken.* RENAME (quantity AS n_taken), part.part_no, part.quantity, cohort, machine_id,
        event.* EXCLUDE (row_key, usage),
        window_no,
        least(
            greatest(usage, coalesce(watched.start_usage, part.start_usage)),
            coalesce(watched.end_usage, part.end_usage)
        ) AS usage
    FROM parts_taken_off AS taken
    JOIN machine_parts AS part USING (machine_no, component)
    JOIN event_usage AS event USING (row_key, unit)
    -- A service after the last day of work still ends the lives of that season.
    LEFT JOIN part_windows AS watched
        ON watched.part_no = part.part_no
        AND least(day_of(date), part.last_day) BETWEEN watched.first_day AND watched.last_day;

-- One row a part removed, in time order. window_no is NULL outside the windows. Named positions
-- are numbered from the top, so that a removal with no position first takes one that is never named.
CREATE TEMP TABLE unplaced_removals AS
WITH parts_removed AS (
    SELECT
        part_no, stop_key, row_key, date, usage, window_no, outside_log, position, action, quantity,
        planned, has_quantity, n_failed, has_reading, day_usage, record_usage,
        n_taken >= quantity AS is_whole_set,
        unnest(range(least(n_taken, quantity))) AS nth
    FROM placed_parts
    WHERE planned OR outside_log <= 0
), labelled AS (
    SELECT * EXCLUDE (n_failed) REPLACE (if(nth = 0, position, NULL) AS position), nth < n_failed AS failed
    FROM parts_removed
)
SELECT
    row_number() OVER (
        ORDER BY part_no, usage, date, failed DESC, position NULLS LAST, row_key, nth
    ) AS removal_no,
    * EXCLUDE (nth),
    if(
        position IS NULL,
        -1,
        quantity - dense_rank() OVER (PARTITION BY part_no ORDER BY position NULLS LAST)
    ) AS named_slot,
    position IS NULL AND NOT is_whole_set AS position_guessed
FROM labelled;

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'quantity_exceeded',
        cohort,
        row_key,
        message(
            'prepare.quantity_exceeded', {removed: n_taken, component: component, carried: quantity}
        )
    FROM placed_parts WHERE n_taken > quantity;

-- Where the machine's own unit has no usage either, the row has been rejected.
INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'failure_left_out',
        cohort,
        row_key,
        message('prepare.failure_left_out', {machine: machine_id, unit: unit})
    FROM placed_parts
    WHERE NOT planned AND outside_log <> 0 AND row_key IN (
        SELECT row_key FROM event_usage JOIN stop_parts USING (row_key)
        SEMI JOIN machine_units USING (machine_no, unit) WHERE outside_log = 0
    );
