-- Each book of repairs, the most like accounts first.
WITH lines AS NOT MATERIALIZED (
    FROM work_lines JOIN sheets ON sheet_no = sheet_no_of(row_key) WHERE kind <> 'histories'
), repeating AS (
    -- Two people may fill in one form. Then the files share most of their days and sums.
    SELECT book, file
    FROM (
        SELECT book, file, file > min(file) OVER (PARTITION BY book, machine_no, date, cost) AS is_twin
        FROM lines WHERE cost > 0
    )
    GROUP BY ALL HAVING 2 * count(*) FILTER (is_twin) > count(*)
)
SELECT
    list(DISTINCT sheet_no ORDER BY sheet_no),
    list(DISTINCT lines.file ORDER BY lines.file),
    kind,
    2 * count(cost) > count(*) AS is_priced,
    is_priced AND count(hours) + count(ended_at) = 0 AS is_write_off
FROM lines
LEFT JOIN repeating USING (book, file)
LEFT JOIN (
    SELECT row_key, 1 AS is_item FROM line_parts WHERE firmness = 2 GROUP BY row_key
) USING (row_key)
GROUP BY kind, lines.book, repeating.file
ORDER BY
    is_priced DESC, is_write_off DESC,
    round(count(is_item) / count(*) + count(record_id) / count(*)) DESC, lines.book, 2;
