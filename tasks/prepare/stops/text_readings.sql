-- What was read, for the other steps and for the user.
CREATE TABLE line_plans AS SELECT row_key, planned FROM read_lines;

-- quantity is NULL where the line gives none.
CREATE TABLE line_parts AS
    SELECT * EXCLUDE (part_no, named_by, words, model, own_cost, is_in_words)
    FROM read_parts;

CREATE TABLE text_readings AS
    SELECT
        file AS source_file, sheet AS source_sheet, row_number_of(row_key) AS source_row,
        machine_id, date, concat_ws(' | ', work_type, note) AS text,
        planned, decided_by, planned_words,
        part.component, component_type, named_by, part.quantity, part.action, words, unread,
        part.part_number
    FROM read_lines
    JOIN (SELECT sheet_no, file, sheet FROM sheets) USING (sheet_no)
    LEFT JOIN read_parts AS part USING (row_key)
    WHERE note IS NOT NULL OR work_type IS NOT NULL
    ORDER BY row_key, part_no;
