CREATE TABLE last_year AS
    SELECT
        currency, count(cost) AS n_costs,
        steady_sum(if(is_last_year, cost, NULL)) AS spent,
        steady_sum(if(is_last_year, waiting_hours, NULL)) AS waiting_hours
    FROM (
        SELECT *, date > today - 365 AND date <= today AS is_last_year
        FROM (
            SELECT date, cost, currency FROM stop_lines WHERE cost IS NOT NULL
            UNION ALL BY NAME
            SELECT date, waiting_hours FROM joined_stops WHERE NOT planned AND waiting_hours > 0
        ), today
    )
    GROUP BY currency ORDER BY n_costs DESC, currency;

CREATE TEMP VIEW main_currency AS SELECT currency FROM last_year ORDER BY n_costs DESC, currency LIMIT 1;

-- What each stop took of each part. A consumable that was only checked was not used.
CREATE TEMP TABLE taken AS
    SELECT
        model, component, stop_key, planned,
        any_value(machine_no) AS machine_no,
        (any_value(today) - min(date)) // 365 AS years_ago,
        min(date) > any_value(today) AS is_booked,
        min(component_type) AS component_type,
        min(part_number) AS part_number,
        bool_or(has_quantity) AS has_quantity,
        coalesce(sum(quantity) FILTER (
            action = 'replaced' OR (component_type = 'consumable' AND has_quantity)
        ), 0) AS pieces,
        coalesce(sum(n_failed) FILTER (action <> 'adjusted'), 0) AS failed,
        coalesce(sum(quantity - n_failed) FILTER (action <> 'adjusted'), 0) AS sound
    FROM stop_parts JOIN fleet USING (machine_no), today
    GROUP BY model, component, stop_key, planned;

CREATE TEMP TABLE prices_paid AS
WITH priced_lines AS (
    -- Only a line of one part says what that part costs. That of a bare oil change is the service's.
    SELECT model, component, date, row_key, currency, cost / coalesce(quantity, 1) AS price
    FROM (FROM line_parts QUALIFY count(*) OVER (PARTITION BY row_key) = 1)
    JOIN stop_lines USING (row_key)
    JOIN fleet USING (machine_no)
    WHERE cost > 0 AND if(component_type = 'consumable', quantity IS NOT NULL, action = 'replaced')
    WINDOW latest AS (PARTITION BY model, component ORDER BY date DESC, row_key DESC)
    QUALIFY row_number() OVER latest <= 5
        AND currency IS NOT DISTINCT FROM first_value(currency) OVER latest
)
SELECT model, component, nullif(round(median(price), 2), 0) AS price_paid, min(currency) AS currency_paid
FROM priced_lines GROUP BY ALL;

CREATE TABLE part_use AS
WITH in_breakdowns AS (
    SELECT
        model, component, sum(pieces) AS pieces, sum(failed) AS failed, sum(sound) AS sound,
        -- One freak quantity must not set the size of a lot.
        sum(pieces * least(pieces, 5 * usual)) AS squares
    FROM (
        SELECT *, median(nullif(pieces, 0)) OVER (PARTITION BY model, component) AS usual
        FROM taken SEMI JOIN watched_failures USING (stop_key) WHERE NOT planned
    )
    GROUP BY ALL
), by_year AS (
    SELECT
        model, component, years_ago, sum(pieces) AS pieces,
        sum(pieces) FILTER (planned AND in_service) AS planned
    FROM taken JOIN machines_in_service USING (machine_no) WHERE NOT is_booked GROUP BY ALL
), yearly AS (
    SELECT
        model, component,
        sum(pieces) FILTER (years_ago = 0) AS used_last_year,
        max(pieces) AS most_in_a_year,
        sum(planned) FILTER (years_ago < years_logged) / any_value(years_logged) AS planned_a_year
    FROM by_year
    JOIN (
        SELECT model, if(any_value(today) - min(date) > 600, 2, 1) AS years_logged
        FROM joined_stops JOIN fleet USING (machine_no), today GROUP BY ALL
    ) USING (model)
    GROUP BY ALL
), timed AS (
    SELECT
        model, component,
        min(component_type) AS seen_type,
        min(part_number) AS logged_number,
        bool_or(has_quantity) AS has_quantities,
        count(wait_days) AS n_waits,
        steady_sum(wait_days) AS waited_days,
        -- A stop's time is shared among its parts.
        median(known_hours::DOUBLE / nullif(stop_pieces, 0)) FILTER (pieces > 0) AS change_hours,
        steady_sum(downtime / nullif(stop_failed, 0) * failed)
            / nullif(sum(failed) FILTER (downtime IS NOT NULL), 0) AS failure_hours,
        median(cost / nullif(stop_failed, 0)) FILTER (
            failed > 0 AND cost > 0 AND currency IS NOT DISTINCT FROM (SELECT currency FROM main_currency)
        ) AS failure_spend
    FROM (
        SELECT
            taken.*, known_hours, cost, currency,
            coalesce(known_hours + waiting_hours, known_hours, waiting_hours)::DOUBLE AS downtime,
            CASE WHEN pieces > 0 AND waiting_hours > $shortest_delivery THEN
                least(greatest(waiting_hours / 24, 1), $longest_delivery)
            END AS wait_days,
            sum(pieces) FILTER (component_type <> 'consumable') OVER of_stop AS stop_pieces,
            sum(failed) FILTER (component_type <> 'consumable') OVER of_stop AS stop_failed
        FROM taken JOIN joined_stops USING (stop_key)
        WINDOW of_stop AS (PARTITION BY stop_key)
    )
    GROUP BY ALL
), watched AS (
    SELECT model, steady_sum(work * hours_a_unit) AS machine_hours
    FROM windows JOIN machine_hours USING (machine_no, unit) WHERE scope = '' GROUP BY ALL
)
SELECT
    model || '/' || component AS family, model, component,
    coalesce(component_type, seen_type, 'part') AS component_type,
    coalesce(quantity, 1) AS positions, listed_quantity,
    coalesce(machine_hours, 0) * positions AS watched_hours,
    coalesce(COLUMNS('^(pieces|squares|failed|sound|planned_a_year|waited_days)$'), 0)::DOUBLE,
    coalesce(COLUMNS('^(used_last_year|most_in_a_year|n_waits)$'), 0)::BIGINT,
    coalesce(has_quantities, false) AS has_quantities,
    change_hours, failure_hours, failure_spend, price_paid, currency_paid, logged_number
FROM (FROM catalogue SEMI JOIN fleet USING (model))
FULL JOIN timed USING (model, component)
LEFT JOIN model_parts USING (model, component)
LEFT JOIN in_breakdowns USING (model, component)
LEFT JOIN yearly USING (model, component)
LEFT JOIN prices_paid USING (model, component)
LEFT JOIN watched USING (model)
ORDER BY family;
