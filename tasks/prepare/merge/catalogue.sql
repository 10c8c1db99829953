-- The rows of components, under one spelling of each name.
CREATE TABLE catalogue AS
    SELECT * REPLACE (shown('model', model) AS model, shown('component', component) AS component)
    FROM components_lines
    ORDER BY row_key;
