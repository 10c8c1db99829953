-- Decimals add up alike in any order, so parallel sums always give the same digits.
CREATE TEMP MACRO steady_sum(x) AS sum(try_cast(x AS DECIMAL(30, 6)))::DOUBLE;

-- Each machine's usage as hours of work, whatever its log counts.
CREATE TEMP TABLE machine_hours AS
    SELECT
        machine_no, model, unit, from_operations, in_service,
        if(
            unit = 'h',
            1,
            $yearly_hours / median(nullif(yearly_usage, 0)) OVER (PARTITION BY model, unit)
        ) AS hours_a_unit,
        yearly_usage * hours_a_unit AS yearly_hours
    FROM fleet
    JOIN machine_units USING (machine_no)
    JOIN machine_usage USING (machine_no, unit)
    JOIN machines_in_service USING (machine_no);

-- The season is that of the model's work in the last three years. With no operations it is that
-- of its breakdowns, drawn toward the farm's.
CREATE TABLE model_pace AS
WITH worked AS (
    SELECT model, month, steady_sum(hours) AS hours
    FROM (
        SELECT
            model, month(date_of(first_day)) AS month,
            steady_sum(work * hours_a_unit) / count(DISTINCT year(date_of(first_day))) AS hours
        FROM usage_periods JOIN machine_hours USING (machine_no, unit), today
        WHERE from_operations AND last_day > day_of(today) - 3 * 365
        GROUP BY machine_no, model, month
    )
    GROUP BY ALL
), stopped AS (
    SELECT model, month(date) AS month, count(*) AS stops
    FROM joined_stops JOIN fleet USING (machine_no) WHERE NOT planned GROUP BY ALL
), months AS (
    SELECT
        model, month, yearly_hours, yearly_squares, hours, coalesce(stops, 0) AS own_stops,
        (sum(own_stops) OVER (PARTITION BY month) + 2) / (sum(own_stops) OVER () + 24) AS farm_share
    FROM (
        SELECT
            model,
            coalesce(steady_sum(yearly_hours), 0) AS yearly_hours,
            coalesce(steady_sum(yearly_hours ^ 2), 0) AS yearly_squares
        FROM machine_hours WHERE in_service GROUP BY ALL
    )
    CROSS JOIN range(1, 13) AS calendar(month)
    LEFT JOIN worked USING (model, month)
    LEFT JOIN stopped USING (model, month)
), shares AS (
    SELECT
        *,
        round(coalesce(
            coalesce(hours, 0) / nullif(sum(hours) OVER of_model, 0),
            (own_stops + 12 * farm_share) / (sum(own_stops) OVER of_model + 12)
        ), 9) AS share
    FROM months WINDOW of_model AS (PARTITION BY model)
)
SELECT model, month, share * yearly_hours AS hours, share ^ 2 * yearly_squares AS squares
FROM shares ORDER BY model, month;
