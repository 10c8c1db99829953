-- What the reader rejected and noticed in this run's sheets.
CREATE VIEW unread_rows AS
    SELECT sheet_no, row_number, column_name, value, reason
    FROM store.main.read_rejected JOIN sheets USING (sheet_id)
    WHERE sheet_no NOT IN (${replaced});

INSERT INTO pending_notices (level, code, subject, file, sheet, row_number, message)
    SELECT level, code, subject, sheets.file, sheets.sheet, row_number, message
    FROM store.main.read_notices JOIN sheets USING (sheet_id)
    WHERE sheet_no NOT IN (${replaced})
    UNION ALL
    SELECT
        if(at_fault OR status = 'stale', 'warning', 'info'), 'file_' || status, NULL, file, sheet,
        NULL, note
    FROM sheets WHERE note IS NOT NULL;
