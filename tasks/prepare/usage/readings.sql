-- Every reading of ${meter}, in time order.
SELECT machine_no AS machine, day_of(date) AS day, reading, at_day_end, row_key
FROM (
    SELECT machine_no, date, ${meter} AS reading, true AS at_day_end, row_key FROM operations
    UNION ALL SELECT machine_no, date, ${meter}, false, row_key FROM work_lines
)
WHERE reading IS NOT NULL
ORDER BY machine, day, reading, at_day_end, row_key;
