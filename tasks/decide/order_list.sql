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
), priced_lines AS (
    -- Only a line of one part says what that part costs.
    SELECT
        model, component, date, row_key, currency, cost / coalesce(quantity, 1) AS price
    FROM (FROM line_parts QUALIFY count(*) OVER (PARTITION BY row_key) = 1)
    JOIN stop_lines USING (row_key)
    JOIN fleet USING (machine_no)
    WHERE cost > 0 AND action = 'replaced'
    WINDOW latest AS (PARTITION BY model, component ORDER BY date DESC, row_key DESC)
    QUALIFY row_number() OVER latest <= 5 AND currency IS NOT DISTINCT FROM first_value(currency) OVER latest
), paid AS (
    SELECT model, component, median(price) AS price_paid, min(currency) AS currency_paid
    FROM priced_lines GROUP BY ALL
), described AS (
    SELECT
        cohort, used_last_year, component_type,
        coalesce(nullif(part_cost, 0), round(price_paid, 2)) AS price,
        CASE
            WHEN part_cost > 0 THEN coalesce(
                $currency::VARCHAR, (SELECT sole_currency(cost, currency) FROM stop_lines)
            )
            ELSE currency_paid
        END AS price_currency,
        CASE WHEN part_cost > 0 THEN 'catalogue' WHEN price_paid > 0 THEN 'past_lines' END AS price_source
    FROM used
    JOIN model_parts USING (model, component)
    LEFT JOIN catalogue USING (model, component)
    LEFT JOIN paid USING (model, component)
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
