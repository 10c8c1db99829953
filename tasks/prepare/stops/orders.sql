-- A line of a work order whose own words do not say whether it was planned follows its order.
UPDATE read_lines SET planned = true, decided_by = 'words'
WHERE row_key IN (
    SELECT row_key FROM read_lines
    WHERE record_id IS NOT NULL
    WINDOW of_order AS (PARTITION BY sheet_no, machine_no, record_id, year(date))
    QUALIFY decided_by = 'sheet' AND NOT planned
        AND bool_or(line_type IS NOT NULL) OVER (PARTITION BY sheet_no)
        AND NOT bool_or(plainly IS NOT DISTINCT FROM 'breakdown') OVER of_order
        AND (
            bool_or(plainly = 'planned') OVER of_order
            OR (bool_or(planned) OVER of_order AND NOT bool_or(says = 'replacement') OVER of_order)
        )
);
