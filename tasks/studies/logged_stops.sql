-- The unplanned stops of $model's machines that are logged in $unit, as the fields of a Stop.
WITH own AS (
    FROM watched_failures WHERE model = $model AND unit = $unit
), named AS (
    SELECT stop_key, list(component) AS components
    FROM stop_components SEMI JOIN own USING (stop_key) WHERE component IS NOT NULL GROUP BY ALL
), worded AS (
    SELECT stop_key, string_agg(concat_ws(' | ', failure_mode, note), ' | ') AS words
    FROM failures JOIN stop_lines USING (row_key) SEMI JOIN own USING (stop_key)
    WHERE coalesce(failure_mode, note) IS NOT NULL
    GROUP BY ALL
)
SELECT
    coalesce(components, []),
    cause = 'technical',
    if(currency <> $currency::VARCHAR, NULL, cost)
        + coalesce($price::DOUBLE * (coalesce(repair_hours, 0) + coalesce(waiting_hours, 0)), 0),
    words
FROM own LEFT JOIN named USING (stop_key) LEFT JOIN worded USING (stop_key);
