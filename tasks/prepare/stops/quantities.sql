-- How often each quantity of a part is given, for the parts that ever come ten at a time.
SELECT
    model, component, coalesce(part.quantity, 1), is_in_words, count(*), median(own_cost),
    any_value(catalogue.quantity), min(part.row_key)
FROM read_parts AS part LEFT JOIN catalogue USING (model, component)
WHERE part.component_type <> 'consumable' AND action <> 'adjusted'
    AND component IN (SELECT component FROM read_parts WHERE quantity >= 10)
GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4;
