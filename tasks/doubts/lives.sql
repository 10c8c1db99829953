-- Doubts about each cohort's lives.

-- Twenty parts taken for one seem to last a twentieth as long.
INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'quantity_unknown', cohort, 1
    FROM cohort_facts JOIN model_parts USING (model, component) WHERE listed_quantity IS NULL;

-- A service that names neither a quantity nor a position may have changed the whole set.
INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'set_or_single', cohort, sum(removals.quantity - 1) / any_value(n_units)
    FROM removals JOIN machine_parts USING (part_no) JOIN cohort_facts USING (cohort)
    WHERE planned AND NOT has_quantity AND position IS NULL AND removals.quantity > 1
    GROUP BY cohort;

INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'settings_in_other_unit', cohort, 1
    FROM model_parts JOIN cohort_facts USING (model, component, unit)
    WHERE life_unit <> unit
        AND (list_contains($with_units::VARCHAR[], cohort) OR replace_every IS NOT NULL);

-- The parts in service have aged, or been changed, since the failure log ended.
INSERT INTO raised_doubts (code, cohort, share)
    SELECT
        'failure_log_ended', cohort,
        sum(part.end_usage - coalesce(watch.end_usage, part.start_usage) ORDER BY part_no)
            / sum(horizon_usage ORDER BY part_no) AS share
    FROM machine_parts AS part
    LEFT JOIN (FROM part_windows WHERE is_last) AS watch USING (part_no)
    WHERE in_service AND horizon_usage > 0
    GROUP BY cohort HAVING share > 0.1;

-- Machines that are in service, but log no usage in the cohort's unit.
INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'machines_left_out', cohort, 1 - count(machine_usage.machine_no) / count(*) AS share
    FROM cohort_facts
    JOIN fleet USING (model)
    JOIN machines_in_service USING (machine_no)
    LEFT JOIN machine_usage USING (machine_no, unit)
    WHERE in_service
    GROUP BY cohort HAVING share > 0;

-- A quantity that could not be read was there to be typed, so it is seldom the 1 that it counts as.
INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'quantity_unread', cohort, avg((NOT has_quantity AND unread.row_key IS NOT NULL)::INTEGER) AS share
    FROM removals JOIN machine_parts USING (part_no)
    LEFT JOIN (
        SELECT row_key FROM failures WHERE quantity_is_unread
        UNION SELECT row_key FROM maintenance WHERE quantity_is_unread
    ) AS unread USING (row_key)
    GROUP BY cohort HAVING share > 0;
