-- Paired lines are one repair, with the day and the time of the journal and the price of the accounts.
UPDATE work_lines AS line
-- Accounts that hold under half of the journal's sum lack part of the repair, such as its labour.
SET cost = if(
    2 * paid < line.cost AND (line.currency <> paid_in) IS NOT TRUE, line.cost - paid, NULL
)
FROM (
    SELECT other_key, sum(cost ORDER BY row_key) AS paid, min(currency) AS paid_in
    FROM pairs JOIN work_lines USING (row_key) GROUP BY other_key
)
WHERE line.row_key = other_key AND paid IS NOT NULL;

UPDATE work_lines AS line
SET
    date = first.date, day_is_unknown = first.day_is_unknown, planned = first.planned,
    cause = first.cause,
    -- One document may write off the parts of many repairs.
    record_id = first.record_id,
    hours = if(is_timed, NULL, line.hours),
    started_at = if(is_timed, NULL, line.started_at),
    ended_at = if(is_timed, NULL, line.ended_at),
    hour_meter = coalesce(first.hour_meter, line.hour_meter),
    area_meter = coalesce(first.area_meter, line.area_meter),
    odometer = coalesce(first.odometer, line.odometer)
FROM pairs
JOIN (SELECT *, hours IS NOT NULL OR ended_at IS NOT NULL AS is_timed FROM work_lines) AS first
    ON first.row_key = first_key
WHERE line.row_key = pairs.row_key;
