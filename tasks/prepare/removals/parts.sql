-- The parts that each model and each machine carries.
-- Needs machine_groups: what group_by adds to the names of each machine's cohorts.
CREATE TEMP VIEW parts_taken_off AS
    FROM stop_parts WHERE action <> 'adjusted' AND component_type <> 'consumable';

CREATE TEMP TABLE described_parts AS
WITH by_machine AS (
    SELECT
        model, component,
        count(DISTINCT position) AS positions_named,
        max(quantity) AS most_at_once,
        max(quantity) FILTER (quantity <= $most_on_one_lines_word) AS most_if_modest,
        count(*) FILTER (quantity > $most_on_one_lines_word) AS n_large,
        min(component_type) AS component_type,
        min(part_number) AS part_number
    FROM parts_taken_off JOIN fleet USING (machine_no)
    GROUP BY model, component, machine_no
), seen AS (
    SELECT
        model, component,
        max(positions_named) AS positions_named,
        max(most_at_once) AS most_at_once,
        -- One line does not show that a machine has hundreds of a part.
        if(sum(n_large) > 1, max(most_at_once), max(most_if_modest)) AS positions_shown,
        min(component_type) AS seen_type,
        min(part_number) AS part_number
    FROM by_machine GROUP BY ALL
), logged AS (
    SELECT model, unit, count(*) AS n_machines FROM machine_usage JOIN fleet USING (machine_no)
    GROUP BY ALL
)
SELECT
    model,
    component,
    catalogue.row_key,
    coalesce(answered_quantity, catalogue.quantity) AS listed_quantity,
    greatest(listed_quantity, positions_named, if(listed_quantity IS NULL, positions_shown, 1), 1)
        AS quantity,
    seen.part_number,
    life_unit,
    coalesce(own.n_machines, 0) AS n_in_life_unit,
    usual.n_machines AS n_in_model_unit,
    -- A unit that leaves out more than a tenth of the machines gives way to the model's.
    if(n_in_life_unit >= 0.9 * n_in_model_unit, life_unit, model_units.unit) AS unit,
    coalesce(component_type, seen_type, 'part') AS component_type,
    coalesce(most_at_once, 0) > $most_at_once AS is_bulk,
    replace_every,
    design_safety_factor
FROM catalogue
FULL JOIN seen USING (model, component)
LEFT JOIN answered_quantities USING (model, component)
JOIN model_units USING (model)
LEFT JOIN (SELECT * RENAME (unit AS life_unit) FROM logged) AS own USING (model, life_unit)
LEFT JOIN logged AS usual USING (model, unit);

CREATE TABLE model_parts AS FROM described_parts WHERE component_type <> 'consumable' AND NOT is_bulk;

CREATE TABLE machine_parts AS
    SELECT
        row_number() OVER (ORDER BY model, component, machine_no) AS part_no,
        model || '/' || component AS family,
        family || group_name AS cohort,
        machine_no, machine_id, model, component, quantity, unit,
        start_usage, end_usage, horizon_usage, first_day, last_day,
        -- With no commissioning date, a calendar log opens on whatever row comes first.
        start_usage > 0 OR (unit = 'days' AND commissioned_on IS NULL) AS opens_in_mid_life,
        (commissioned_on IS NULL OR model IN (FROM used_models)) AND has_meter IS NOT TRUE AS has_no_age,
        in_service
    FROM model_parts
    JOIN fleet USING (model)
    JOIN machine_groups USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    JOIN machines_in_service USING (machine_no)
    -- Without a log that names parts, every one would seem never to have failed.
    WHERE (SELECT has_failure_log FROM log_facts) AND first_day IS NOT NULL;

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'bulk_part',
        model || '/' || component,
        row_key,
        message('prepare.bulk_part', {component: component, most: $most_at_once})
    FROM described_parts WHERE is_bulk AND component_type <> 'consumable';

-- A part that is not listed also raises a doubt, which has the warning.
INSERT INTO pending_notices (level, code, subject, row_key, message)
    SELECT
        if(coalesce(row_key, listed_quantity) IS NULL, 'info', 'warning'),
        'quantity_assumed',
        model || '/' || component,
        row_key,
        CASE
            WHEN coalesce(row_key, listed_quantity) IS NULL THEN message(
                'prepare.quantity_assumed', {component: component, quantity: quantity}
            )
            ELSE message(
                'prepare.more_positions', {component: component, quantity: quantity}
            )
        END
    FROM model_parts
    WHERE coalesce(row_key, listed_quantity) IS NULL OR quantity > coalesce(listed_quantity, 1);

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'unit_not_logged',
        model || '/' || component,
        row_key,
        message(
            if(n_in_life_unit = 0, 'prepare.unit_not_logged', 'prepare.unit_seldom_logged'),
            {wanted: life_unit, component: component, unit: unit}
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

INSERT INTO pending_notices (code, subject, message)
    SELECT DISTINCT
        'model_unused',
        model,
        message('prepare.model_unused', {model: model})
    FROM catalogue ANTI JOIN fleet USING (model)
    WHERE (SELECT count(*) > 0 FROM fleet);
