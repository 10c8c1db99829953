CREATE TABLE unmarked_spares_forecast AS
WITH last_year AS (
    -- It ends today, or a set that is changed each winter would count twice.
    SELECT machine_no, component, quantity AS n_used
    FROM stop_parts, today
    WHERE date > today - 365 AND date <= today
        AND (action = 'replaced' OR (action = 'repaired' AND component_type = 'assembly'))
), used AS (
    SELECT cohort, model, component, coalesce(sum(n_used), 0)::BIGINT AS used_last_year
    FROM machine_parts LEFT JOIN last_year USING (machine_no, component)
    GROUP BY ALL
), described AS (
    SELECT
        cohort, used_last_year, component_type, unit_price AS price, currency AS price_currency,
        if(price_source = 'past_lines' OR price IS NULL, price_source, 'catalogue') AS price_source
    FROM used JOIN model_parts USING (model, component) LEFT JOIN part_terms USING (model, component)
)
SELECT
    spares.* REPLACE (
        described.component_type AS component_type,
        described.used_last_year AS used_last_year,
        stock + n_planned AS to_order,
        price AS unit_price,
        described.price_source AS price_source,
        (stock + n_planned) * price AS order_cost,
        price_currency AS currency
    )
FROM spares
LEFT JOIN described USING (cohort)
-- Rounded up, except that 4.02 planned parts are 4.
CROSS JOIN LATERAL (SELECT ceil(round(coalesce(expected_planned, 0), 1))::BIGINT AS n_planned)
ORDER BY cohort;
