-- What the lines of two books are compared by.
CREATE TEMP TABLE book_lines AS
    SELECT
        row_key, book_no, kind, machine_no, model, date, planned, cost,
        concat_ws('/', machine_no, date, record_id) AS document,
        sum(cost) OVER (PARTITION BY book_no, machine_no, date, record_id) AS document_cost,
        coalesce(families, []) AS families,
        coalesce(item, row_key::VARCHAR) AS item,
        quantity,
        planned OR coalesce(is_routine, false) AS is_routine
    FROM work_lines
    JOIN sheet_books ON sheet_no = sheet_no_of(row_key)
    JOIN fleet USING (machine_no)
    LEFT JOIN (
        SELECT
            row_key,
            list(coalesce(family, component) ORDER BY component)
                FILTER (component_type <> 'consumable') AS families,
            min(component) AS item,
            max(quantity) AS quantity,
            bool_and(component_type = 'consumable' OR family IS NOT DISTINCT FROM 'filter') AS is_routine
        FROM line_parts WHERE action <> 'adjusted' GROUP BY row_key
    ) USING (row_key);
