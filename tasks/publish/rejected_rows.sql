-- Rows that were bad in themselves, and rows that were bad beside others.
CREATE TABLE rejected_rows AS
SELECT file, sheet, row_number, column_name, value, reason
FROM (
    FROM unread_rows
    UNION ALL BY NAME
    SELECT sheet_no_of(row_key) AS sheet_no, row_number_of(row_key) AS row_number, *
    FROM set_aside WHERE outcome = 'rejected'
)
JOIN sheets USING (sheet_no)
ORDER BY sheet_no, row_number;
