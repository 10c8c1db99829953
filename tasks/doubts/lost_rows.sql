-- Rejected rows touch whatever the rest of their sheet feeds. A failure outside its usage log is
-- no loss, since the windows leave that time out too.
CREATE TEMP TABLE lossy_sheets AS
    SELECT sheet_no, kind, count(*) AS n_lost, any_value(rows_parsed + rows_rejected) AS n_rows
    FROM (
        SELECT sheet_no FROM unread_rows
        UNION ALL
        SELECT sheet_no_of(row_key) FROM set_aside ANTI JOIN stop_lines USING (row_key)
        -- The meter's other readings make up for a bad one, and of two that conflict one counts.
        WHERE outcome = 'rejected' AND column_name IN ('date', 'hours', 'area_ha', 'distance_km', 'unit')
    )
    JOIN sheets USING (sheet_no)
    GROUP BY sheet_no, kind;

INSERT INTO raised_doubts (code, model, share)
WITH fed AS (
    SELECT model, sheet_no_of(row_key) AS sheet_no, count(*) AS n_kept, bool_or(counts) AS counts
    FROM (
        -- A log of readings alone loses no usage with a row.
        SELECT row_key, machine_no, coalesce(hours, area_ha, distance_km) IS NOT NULL AS counts
        FROM operations WHERE EXISTS (FROM lossy_sheets WHERE kind = 'operations')
        UNION ALL SELECT row_key, machine_no, true FROM stop_lines
        UNION ALL SELECT row_key, machine_no, true FROM histories WHERE NOT failed
    )
    JOIN fleet USING (machine_no)
    GROUP BY ALL
), lost AS (
    -- A sheet that has lost every row could have been about any model.
    SELECT model, kind, n_lost * coalesce(n_kept / sum(n_kept) OVER (PARTITION BY sheet_no), 1) AS n_lost
    FROM lossy_sheets
    CROSS JOIN (SELECT DISTINCT model FROM fleet)
    LEFT JOIN fed USING (model, sheet_no)
    WHERE kind IN ('operations', 'failures', 'maintenance', 'histories')
        AND (counts OR sheet_no NOT IN (SELECT sheet_no FROM fed))
)
SELECT 'rows_rejected', model, max(n_lost / (n_lost + coalesce(n_kept, 0)))
FROM (SELECT model, kind, sum(n_lost) AS n_lost FROM lost GROUP BY ALL)
LEFT JOIN (
    SELECT model, kind, sum(n_kept) AS n_kept FROM fed JOIN sheets USING (sheet_no) GROUP BY ALL
) USING (model, kind)
GROUP BY model;

-- One row may stand for all the survivors, so a cohort that is left with none is wholly in doubt.
INSERT INTO raised_doubts (code, cohort, share)
    SELECT 'rows_rejected', cohort, if(any_value(n_failed = n_units), 1, max(n_lost / n_rows))
    FROM (SELECT DISTINCT cohort, source_file, source_sheet FROM cohort_lives WHERE machine_no IS NULL)
    JOIN sheets ON file = source_file AND sheet IS NOT DISTINCT FROM source_sheet
    JOIN lossy_sheets USING (sheet_no)
    JOIN cohort_facts USING (cohort)
    GROUP BY cohort;
