-- The work that each model does in an hour, from the machines that log both over about the same days.
WITH worked AS (SELECT *, end_usage - start_usage AS done FROM machine_usage WHERE done > 0)
SELECT
    model,
    other.unit,
    sum(other.done ORDER BY machine_no) / sum(timed.done ORDER BY machine_no)
FROM worked AS other JOIN worked AS timed USING (machine_no) JOIN fleet USING (machine_no)
WHERE timed.unit = 'h' AND other.unit <> 'h'
    AND abs(other.first_day - timed.first_day) + abs(other.last_day - timed.last_day)
        <= 0.05 * (timed.last_day - timed.first_day)
GROUP BY ALL;
