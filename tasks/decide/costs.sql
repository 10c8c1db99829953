-- Plain sums of money, downtime and parts, over every stop, whether in a window or not.

CREATE TEMP TABLE season_hours AS
    SELECT
        machine_no, model, year, round(sum(work::DECIMAL(30, 9)), 6) AS hours,
        -- Hours from before costs were written down, or after, would pass for free.
        year IN (
            SELECT season_year_of(date, $season_start) FROM stop_lines WHERE cost IS NOT NULL
        ) AS is_priced
    FROM usage_periods
    JOIN fleet USING (machine_no)
    LEFT JOIN (
        SELECT first_day, season_year_of(date_of(first_day), $season_start) AS year
        FROM (SELECT DISTINCT first_day FROM usage_periods)
    ) USING (first_day)
    WHERE unit = 'h'
    GROUP BY machine_no, model, year HAVING hours > 0;

-- Every sum of money, downtime and parts: of a whole machine where component is NULL.
CREATE TEMP TABLE entries AS
WITH standing AS (
    SELECT
        stop_key, machine_no, date,
        coalesce(known_hours + waiting_hours, known_hours, waiting_hours) AS downtime
    FROM joined_stops WHERE NOT planned
), facts AS (
    SELECT machine_no, date, cost, currency FROM stop_lines WHERE cost IS NOT NULL
    UNION ALL BY NAME
    SELECT machine_no, date, downtime FROM standing
    UNION ALL BY NAME
    SELECT
        machine_no, date, component, component_type, currency,
        cost / count(*) OVER (PARTITION BY row_key) AS cost
    FROM line_parts JOIN stop_lines USING (row_key) WHERE cost IS NOT NULL
    UNION ALL BY NAME
    SELECT machine_no, date, component, component_type, n_failed AS failed, quantity - n_failed AS planned
    FROM stop_parts WHERE action <> 'adjusted'
    UNION ALL BY NAME
    SELECT
        machine_no, date, component, component_type,
        downtime / count(*) OVER (PARTITION BY stop_key) AS downtime
    FROM standing JOIN stop_components USING (stop_key)
), dated AS (
    SELECT *, season_year_of(date, $season_start) AS year FROM facts JOIN fleet USING (machine_no)
)
SELECT
    dated.* REPLACE (try_cast(downtime AS DECIMAL(24, 9)) AS downtime),
    season_hours.hours IS NOT NULL AS has_hours
FROM dated
LEFT JOIN season_hours
    ON season_hours.machine_no = dated.machine_no AND season_hours.year IS NOT DISTINCT FROM dated.year;

-- By season and in all, for each machine (whose subject is its id) and each model's component.
CREATE TEMP TABLE sums AS
WITH keyed AS (
    SELECT *, if(component IS NULL, machine_id, NULL) AS subject FROM entries
    UNION ALL BY NAME
    -- A season of work that cost nothing is a row too.
    SELECT machine_id AS subject, fleet.model, year, hours AS own_hours,
        if(is_priced, hours, NULL) AS own_priced_hours
    FROM season_hours JOIN fleet USING (machine_no)
), spanned AS (
    FROM keyed WHERE year IS NOT NULL
    UNION ALL
    SELECT * REPLACE (NULL AS year) FROM keyed
), by_currency AS (
    SELECT
        subject, model, component, season_of(year, $season_start) AS season, currency,
        min(component_type) AS component_type,
        sum(failed) AS failed,
        sum(planned) AS planned,
        sum_of_money(cost, currency) AS cost,
        sum_of_money(if(has_hours, cost, NULL), currency) AS cost_with_hours,
        sum(downtime) AS downtime,
        sum(own_hours) AS own_hours,
        sum(own_priced_hours) AS own_priced_hours
    FROM spanned GROUP BY subject, model, component, year, currency
), model_hours AS (
    SELECT model, season_of(year, $season_start) AS season, sum(hours) AS hours,
        sum(hours) AS priced_hours
    FROM season_hours WHERE year IS NOT NULL GROUP BY model, year
    UNION ALL
    SELECT model, 'all', sum(hours), sum(hours) FILTER (is_priced) FROM season_hours GROUP BY model
)
SELECT
    subject, model, component, season,
    min(component_type) AS component_type,
    coalesce(sum(failed), 0)::BIGINT AS failed,
    coalesce(sum(planned), 0)::BIGINT AS planned,
    sum_of_money(cost, currency) AS total,
    sole_currency(cost, currency) AS total_currency,
    if(subject IS NULL, any_value(hours), sum(own_hours))::DOUBLE AS total_hours,
    if(subject IS NULL, any_value(priced_hours), sum(own_priced_hours))::DOUBLE AS total_priced_hours,
    if(total IS NULL, NULL, sum(cost_with_hours) / total_priced_hours) AS cost_per_hour,
    sum(downtime)::DOUBLE AS downtime_hours,
    downtime_hours * $hourly::DOUBLE AS downtime_cost,
    if(
        count(cost) > 1,
        message('costs.several_currencies', {
            sums: string_agg(
                concat_ws(' ', in_words, currency), '; ' ORDER BY currency
            ) FILTER (cost IS NOT NULL)
        }),
        NULL
    ) AS note
FROM (
    SELECT
        *,
        if(cost IS NOT NULL AND is_mixed, message('costs.sum', {amount: cost}), NULL) AS in_words
    FROM by_currency, (SELECT NOT has_one_currency(cost, currency) AS is_mixed FROM entries)
)
LEFT JOIN model_hours USING (model, season)
GROUP BY subject, model, component, season;

CREATE TABLE machine_costs AS
    SELECT
        subject AS machine_id, model, season, total AS cost, total_currency AS currency,
        total_hours AS hours, cost_per_hour, downtime_hours, downtime_cost, note
    FROM sums WHERE subject IS NOT NULL ORDER BY machine_id, season;

CREATE TABLE part_usage AS
    SELECT
        model, component, season, component_type, failed, planned, total AS cost,
        total_currency AS currency, total_hours AS hours, cost_per_hour, downtime_hours,
        downtime_cost, note, part_number
    FROM sums
    LEFT JOIN (
        SELECT model, component, min(part_number) AS part_number
        FROM stop_parts JOIN fleet USING (machine_no) GROUP BY ALL
    ) USING (model, component)
    WHERE subject IS NULL ORDER BY model, component, season;

INSERT INTO pending_notices (code, message)
    SELECT
        'mixed_currencies',
        message(
            if(bool_or(currency IS NULL), 'costs.some_have_no_currency', 'costs.mixed_currencies'),
            {currencies: string_agg(DISTINCT currency, ', ' ORDER BY currency)}
        )
    FROM stop_lines WHERE cost IS NOT NULL
    HAVING NOT has_one_currency(cost, currency);
