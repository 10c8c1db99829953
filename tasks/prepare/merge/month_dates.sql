-- Gives each line of ${kind} that has only a month the likeliest day in it, so that it lies in
-- the usage log and its own reading fits between the others. It stays marked day_is_unknown.
CREATE OR REPLACE TEMP TABLE month_lines AS
    SELECT
        row_key, machine_no, hour_meter, area_meter, odometer,
        greatest(date_trunc('month', date)::DATE, commissioned_on) AS month_from,
        least(last_day(date), retired_on) AS month_to
    FROM ${kind} JOIN fleet USING (machine_no)
    WHERE day_is_unknown;

UPDATE ${kind} SET date = placed.date
FROM (
    WITH own AS (
        FROM month_lines UNPIVOT (reading FOR meter IN (hour_meter, area_meter, odometer))
    ), dated AS (
        FROM (
            SELECT machine_no, date, hour_meter, area_meter, odometer FROM (
                FROM operations
                UNION ALL BY NAME FROM failures WHERE NOT day_is_unknown
                UNION ALL BY NAME FROM maintenance WHERE NOT day_is_unknown
            )
            SEMI JOIN month_lines USING (machine_no)
        )
        UNPIVOT (reading FOR meter IN (hour_meter, area_meter, odometer))
    ), around AS (
        SELECT
            row_key,
            own.reading,
            max({value: dated.reading, date: dated.date}) FILTER (dated.reading < own.reading) AS below,
            min({value: dated.reading, date: dated.date}) FILTER (dated.reading >= own.reading) AS above
        FROM own JOIN dated USING (machine_no, meter)
        WHERE dated.date BETWEEN month_from - 62 AND month_to + 62
        GROUP BY row_key, meter, own.reading
    ), between_readings AS (
        SELECT
            row_key,
            min(below.date + ceil(
                (above.date - below.date) * (reading - below.value) / (above.value - below.value)
            )::INTEGER) AS date
        FROM around GROUP BY row_key
    ), by_own_readings AS (
        -- With no other readings, those of one month are spread over it in proportion.
        SELECT
            row_key,
            min(month_from + round((month_to - month_from) * (0.1 + 0.8 * share))::INTEGER) AS date
        FROM (
            SELECT
                *,
                (reading - min(reading) OVER month)
                    / nullif(max(reading) OVER month - min(reading) OVER month, 0) AS share
            FROM own WINDOW month AS (PARTITION BY machine_no, meter, month_from)
        )
        GROUP BY row_key
    ), amid_work AS (
        SELECT line.row_key, quantile_disc(date_from + ((date - date_from) // 2)::INTEGER, 0.5) AS date
        FROM month_lines AS line JOIN operations USING (machine_no)
        WHERE date_from >= month_from AND date <= month_to AND greatest(hours, area_ha, distance_km) > 0
        GROUP BY line.row_key
    )
    SELECT
        row_key,
        least(month_to, greatest(month_from, coalesce(
            between_readings.date, by_own_readings.date, amid_work.date, month_from + 14
        ))) AS date
    FROM month_lines
    LEFT JOIN between_readings USING (row_key)
    LEFT JOIN by_own_readings USING (row_key)
    LEFT JOIN amid_work USING (row_key)
) AS placed
WHERE ${kind}.row_key = placed.row_key;
