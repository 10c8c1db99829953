-- The day that the results speak of is the last with accepted usage. It never comes from the clock.
-- A machine with no operations shows by its failures that it was still in use.
CREATE TEMP TABLE days_in_use AS
    SELECT date, count(*) AS n_rows, min(row_key) AS row_key
    FROM (
        SELECT date, row_key FROM operations ANTI JOIN set_aside USING (row_key)
        UNION ALL
        SELECT date, row_key FROM work_lines ANTI JOIN operations USING (machine_no)
        WHERE NOT planned AND date IS NOT NULL
    )
    GROUP BY date;

-- A few last rows after a long silence are more likely a mistyped year than a new season.
CREATE TEMP TABLE stray_days AS
    SELECT date, row_key
    FROM (
        SELECT *, bool_or(is_stray) OVER (ORDER BY date) AS follows_silence
        FROM (
            SELECT
                *,
                date - lag(date) OVER (ORDER BY date)
                    > greatest(45, 8 * (max(date) OVER () - min(date) OVER ()) / sum(n_rows) OVER ())
                AND sum(n_rows) OVER (ORDER BY date DESC) <= greatest(1, sum(n_rows) OVER () / 500)
                    AS is_stray
            FROM days_in_use
        )
    )
    WHERE follows_silence;

CREATE TABLE today AS
WITH in_use AS (SELECT max(date) AS last_use FROM days_in_use ANTI JOIN stray_days USING (date))
SELECT coalesce(
    (SELECT as_of::DATE FROM cutoff),
    -- With no usage log, services carry the calendar on, but not into another season.
    (
        SELECT max(date) FROM work_lines
        WHERE planned AND NOT EXISTS (FROM operations) AND (last_use IS NULL OR (
            date > last_use
            AND season_year_of(date, $season_start) = season_year_of(last_use, $season_start)
        ))
    ),
    last_use,
    (SELECT max(last_date) FROM fleet)
) AS today
FROM in_use;

INSERT INTO pending_notices (code, row_key, message)
    SELECT 'stray_date', row_key, message('prepare.stray_date', {date: date, today: today})
    FROM stray_days, today WHERE date > today;
