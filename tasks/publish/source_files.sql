-- What became of the rows of each sheet.
CREATE TABLE source_files AS
SELECT
    file, sheet, kind, sha256, status, note,
    rows_parsed + sheets.rows_rejected + sheets.rows_filtered AS rows_read,
    rows_parsed - count(row_key) AS rows_accepted,
    sheets.rows_rejected + count(*) FILTER (outcome = 'rejected') AS rows_rejected,
    count(*) FILTER (outcome = 'duplicate') AS rows_duplicate,
    sheets.rows_filtered + count(*) FILTER (outcome = 'filtered') AS rows_filtered
FROM (
    SELECT * REPLACE (
        coalesce(rows_parsed, 0) AS rows_parsed,
        coalesce(rows_rejected, 0) AS rows_rejected,
        coalesce(rows_filtered, 0) AS rows_filtered
    ) FROM sheets
) AS sheets
LEFT JOIN set_aside ON sheet_no = sheet_no_of(row_key)
GROUP BY sheet_no, file, sheet, kind, sha256, status, note, rows_parsed, sheets.rows_rejected,
    sheets.rows_filtered
ORDER BY sheet_no;
