-- Faults of histories and life data that show only beside other rows or files.
INSERT INTO set_aside
    SELECT row_key, 'rejected', 'usage', usage, message('prepare.history_beside_log')
    FROM kept_histories SEMI JOIN dated_rows USING (machine_no);

-- A cohort has one unit: that of most of its rows.
INSERT INTO set_aside
WITH given AS (
    SELECT row_key, cohort, unit FROM kept_lifetimes
    UNION ALL SELECT row_key, cohort, unit FROM kept_life_intervals
), usual AS (
    SELECT cohort, first(unit ORDER BY uses DESC, unit) AS usual_unit
    FROM (SELECT cohort, unit, count(unit) AS uses FROM given GROUP BY ALL)
    GROUP BY cohort
)
SELECT
    row_key,
    'rejected',
    'unit',
    unit,
    message('prepare.other_unit', {cohort: cohort, unit: usual_unit})
FROM given JOIN usual USING (cohort)
WHERE unit <> usual_unit;
