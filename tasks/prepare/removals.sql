-- The parts that each machine carries, and every removal of one in time order.
-- Needs machine_groups: what group_by adds to the names of each machine's cohorts.
CREATE TABLE model_parts AS
WITH by_machine AS (
    SELECT
        model,
        component,
        count(DISTINCT position) AS positions_named,
        max(quantity) AS most_at_once
    FROM events JOIN fleet USING (machine_no)
    WHERE ends_life
    GROUP BY model, component, machine_no
), seen AS (
    SELECT model, component, max(positions_named) AS positions_named, max(most_at_once) AS most_at_once
    FROM by_machine GROUP BY ALL
), logged_units AS (
    SELECT DISTINCT model, unit AS life_unit, true AS is_logged
    FROM machine_usage JOIN fleet USING (machine_no)
)
SELECT
    model,
    component,
    catalogue.row_key,
    catalogue.quantity AS listed_quantity,
    greatest(catalogue.quantity, positions_named, if(listed_quantity IS NULL, most_at_once, 1), 1)
        AS quantity,
    life_unit,
    if(is_logged, life_unit, model_units.unit) AS unit,
    design_safety_factor,
    part_cost,
    failure_cost
FROM catalogue
FULL JOIN seen USING (model, component)
JOIN model_units USING (model)
LEFT JOIN logged_units USING (model, life_unit);

CREATE TABLE machine_parts AS
    SELECT
        row_number() OVER (ORDER BY model, component, machine_no) AS part_no,
        model || '/' || component AS family,
        family || group_name AS cohort,
        machine_no, machine_id, model, component, quantity, unit,
        start_usage, end_usage, horizon_usage,
        -- With no commissioning date, a calendar log opens on whatever row comes first.
        start_usage > 0 OR (unit = 'days' AND commissioned_on IS NULL) AS opens_in_mid_life,
        (retired_on <= (SELECT today FROM log_facts)) IS NOT TRUE
            AND last_day > day_of((SELECT today FROM log_facts)) - 450 AS in_service
    FROM model_parts
    JOIN fleet USING (model)
    JOIN machine_groups USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    -- Without a failure log, every part would seem never to have failed.
    WHERE (SELECT has_failure_log FROM log_facts);

-- One row a part removed. Named positions are numbered from the top, so that a removal with no
-- position takes one that is never named before one that is.
CREATE TEMP TABLE unplaced_removals AS
WITH parts_removed AS (
    SELECT
        part_no, row_key, date, failed, outside_log, position,
        machine_parts.quantity,
        least(greatest(usage, start_usage), end_usage) AS usage,
        events.quantity >= machine_parts.quantity AS is_whole_set,
        unnest(range(least(events.quantity, machine_parts.quantity))) AS nth
    FROM events
    JOIN machine_parts USING (machine_no, component)
    JOIN event_usage USING (row_key, unit)
    WHERE ends_life AND NOT (failed AND outside_log > 0)
), labelled AS (
    SELECT * REPLACE (if(nth = 0, position, NULL) AS position) FROM parts_removed
)
SELECT
    row_number() OVER (
        ORDER BY part_no, usage, date, failed DESC, position NULLS LAST, row_key, nth
    ) AS removal_no,
    * EXCLUDE (nth, is_whole_set),
    if(
        position IS NULL,
        -1,
        quantity - dense_rank() OVER (PARTITION BY part_no ORDER BY position NULLS LAST)
    ) AS named_slot,
    position IS NULL AND NOT is_whole_set AS position_guessed
FROM labelled;

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'quantity_assumed',
        model || '/' || component,
        row_key,
        CASE
            WHEN row_key IS NULL THEN message(
                'prepare.quantity_assumed', {component: component, model: model, quantity: quantity}
            )
            ELSE message(
                'prepare.more_positions', {component: component, model: model, quantity: quantity}
            )
        END
    FROM model_parts
    WHERE row_key IS NULL OR quantity > coalesce(listed_quantity, 1);

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'quantity_exceeded',
        cohort,
        row_key,
        message(
            'prepare.quantity_exceeded',
            {removed: events.quantity, component: component, carried: machine_parts.quantity}
        )
    FROM events JOIN machine_parts USING (machine_no, component)
    WHERE ends_life AND events.quantity > machine_parts.quantity;

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'unit_not_logged',
        model || '/' || component,
        row_key,
        message(
            'prepare.unit_not_logged',
            {model: model, wanted: life_unit, component: component, unit: unit}
        )
    FROM model_parts
    WHERE life_unit <> unit AND (SELECT has_failure_log FROM log_facts);

INSERT INTO pending_notices (code, subject, message)
    SELECT
        'machine_left_out',
        machine_id,
        message('prepare.machine_left_out', {machine: machine_id, unit: unit})
    FROM (SELECT DISTINCT model, unit FROM machine_parts)
    JOIN fleet USING (model)
    ANTI JOIN machine_usage USING (machine_no, unit);

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'failure_left_out',
        cohort,
        row_key,
        message('prepare.failure_left_out', {machine: machine_id, unit: unit})
    FROM events
    SEMI JOIN counted_failures USING (row_key)
    JOIN machine_parts USING (machine_no, component)
    JOIN event_usage USING (row_key, unit)
    WHERE ends_life AND outside_log <> 0;

INSERT INTO pending_notices (code, subject, message)
    SELECT DISTINCT
        'model_unused',
        model,
        message('prepare.model_unused', {model: model})
    FROM catalogue ANTI JOIN fleet USING (model)
    WHERE (SELECT count(*) > 0 FROM fleet);
