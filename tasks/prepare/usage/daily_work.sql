-- Each row's ${work} in millionths, by day. A period's work is spread evenly over its days.
SELECT
    machine_no AS machine, day_of(date)::INTEGER AS day, round(${work} * 1e6)::BIGINT AS micro,
    true AS ends_record
FROM operations WHERE ${work} IS NOT NULL AND date_from = date
UNION ALL
SELECT
    machine_no,
    (first_day + i)::INTEGER,
    (round(micro * (i + 1) / days) - round(micro * i / days))::BIGINT,
    i = days - 1
FROM (
    SELECT
        machine_no,
        day_of(date_from) AS first_day,
        date - date_from + 1 AS days,
        ${work} * 1e6 AS micro,
        unnest(range(date - date_from + 1)) AS i
    FROM operations WHERE ${work} IS NOT NULL AND date_from < date
);
