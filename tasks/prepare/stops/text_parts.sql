-- The line's own position, quantity and action are those of its one part, where it has one.
CREATE TEMP TABLE read_parts AS
WITH found AS (
    SELECT
        row_key, model, cost, position, line.quantity, failed_quantity, line.action, cause,
        part.* EXCLUDE (wording_no) RENAME (quantity AS read_quantity, action AS read_action),
        count(*) OVER of_line = 1 OR (
            component_type <> 'consumable'
            AND count(*) FILTER (component_type <> 'consumable') OVER of_line = 1
        ) AS is_the_part
    FROM read_lines AS line JOIN wording_parts AS part USING (wording_no)
    -- A blank in a component column stands, unless the words say that a part was worked on.
    WHERE is_item OR has_verb OR NOT has_component_column
    WINDOW of_line AS (PARTITION BY row_key)
)
SELECT
    row_key, part_no, component, component_type, named_by, words, part_number, family, is_listed,
    if(is_item, 2, has_verb::INTEGER) AS firmness,
    model,
    if(is_the_part AND cost > 0, cost, NULL) AS own_cost,
    read_quantity IS NOT NULL AND (found.quantity IS NULL OR NOT is_the_part) AS is_in_words,
    if(is_the_part, position, NULL) AS position,
    coalesce(if(is_the_part, quantity, NULL), read_quantity) AS quantity,
    if(is_the_part, failed_quantity, NULL) AS failed_quantity,
    coalesce(
        if(is_the_part OR NOT has_verb, action, NULL),
        if(cause = 'technological' AND NOT has_verb AND named_by <> 'column', NULL, read_action),
        if(cause = 'technological', 'adjusted', 'replaced')
    ) AS action
FROM found;
