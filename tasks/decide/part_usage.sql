CREATE TABLE part_usage AS
WITH facts AS (
    SELECT machine_no, date, component, n_failed AS failed, quantity - n_failed AS planned
    FROM stop_parts WHERE action <> 'adjusted'
    UNION ALL BY NAME
    -- A line that names several parts shares its cost equally among them.
    SELECT machine_no, date, component, currency, cost / count(*) OVER (PARTITION BY row_key) AS cost
    FROM line_parts JOIN stop_lines USING (row_key) WHERE cost IS NOT NULL
)
SELECT
    model,
    component,
    season_of(year, $season_start) AS season,
    coalesce(sum(failed), 0)::BIGINT AS failed,
    coalesce(sum(planned), 0)::BIGINT AS planned,
    if(count(DISTINCT currency) > 1, NULL, sum(cost::DECIMAL(38, 6)))::DOUBLE AS cost,
    if(count(DISTINCT currency) > 1, NULL, min(currency)) AS currency
FROM (SELECT *, season_year_of(date, $season_start) AS year FROM facts JOIN fleet USING (machine_no))
GROUP BY model, component, ROLLUP (year)
ORDER BY model, component, season;
