-- With no operations, only its own rows say when a machine was there. It came late, or left early,
-- if chance would leave such a silence among so many rows less than once in a hundred, and the
-- silence is longer than an off-season.
CREATE TEMP MACRO is_telling(silence, logged, n_days, longest) AS
    -- One row only sets the span. Rows come in bursts, so no span counts as less than a season.
    (1 + silence / greatest(logged, 90)) ^ (1 - n_days) < 0.01
    AND silence > if(logged > 365, least(2 * longest, 365), 365);

CREATE TABLE absences AS
WITH rows_of AS (
    SELECT
        machine_no, count(*) AS n_days, min(date) AS first_date, max(date) AS last_date,
        max(gap) AS longest
    FROM (
        SELECT *, date - lag(date) OVER (PARTITION BY machine_no ORDER BY date) AS gap
        FROM (
            SELECT DISTINCT machine_no, date
            FROM work_lines ANTI JOIN (FROM machine_usage WHERE from_operations) USING (machine_no), today
            WHERE date <= today
        )
    )
    GROUP BY ALL
)
SELECT
    machine_no,
    is_telling(first_date - log_begins, last_date - first_date, n_days, longest) AS came_late,
    is_telling(today - last_date, last_date - first_date, n_days, longest) AS left_early
FROM rows_of, today, (SELECT min(first_date) AS log_begins FROM fleet);
