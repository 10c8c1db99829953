-- Rows that were bad in themselves, and rows that were bad beside others.
SELECT file, sheet, row_number, column_name, value, reason
FROM (
    SELECT sheet_no, read_rejected.* FROM read_rejected JOIN sheets USING (sheet_id)
    UNION ALL BY NAME
    SELECT sheet_no_of(row_key) AS sheet_no, row_number_of(row_key) AS row_number, *
    FROM set_aside WHERE outcome = 'rejected'
)
JOIN sheets USING (sheet_no)
ORDER BY sheet_no, row_number;
