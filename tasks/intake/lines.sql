-- The stored rows of one kind that belong to this run's sheets, but for those of older versions.
CREATE OR REPLACE VIEW ${kind}_lines AS
    FROM (
        SELECT
            row_key_of(sheet_no, row_number, cell_number := coalesce(cell_number, 0)) AS row_key,
            parsed.* EXCLUDE (sheet_id, row_number, cell_number)
        FROM (${stored}) AS parsed JOIN sheets USING (sheet_id)
    ) ${but};
