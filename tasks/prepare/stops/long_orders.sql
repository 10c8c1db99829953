-- An order that stayed open for over a month does not swallow the stops within it. It gives up
-- the time that they cover, so that a machine never stands for longer than the union of its lines.
UPDATE joined_stops AS stop
SET known_hours = known_hours * own_share, maintenance_hours = maintenance_hours * own_share
FROM (
    WITH spans AS (
        SELECT
            machine_no, stop_key, started_at, ended_at,
            bool_or(ended_at > started_at + INTERVAL 31 DAY) OVER of_stop AS is_long,
            min(started_at) OVER of_stop AS stop_start
        FROM stop_lines WHERE ended_at > started_at
        WINDOW of_stop AS (PARTITION BY stop_key)
    ), long_spans AS (
        FROM spans WHERE is_long
    ), pieces AS (
        SELECT machine_no, since, lead(since) OVER (PARTITION BY machine_no ORDER BY since) AS until
        FROM (
            SELECT DISTINCT machine_no, unnest([started_at, ended_at]) AS since
            FROM spans SEMI JOIN long_spans USING (machine_no)
        )
    ), covered AS (
        SELECT
            stop_key, is_long, epoch(until - since)::HUGEINT AS seconds,
            row_number() OVER (PARTITION BY machine_no, since ORDER BY is_long, stop_start, stop_key) = 1
                AS is_own
        FROM (
            SELECT DISTINCT machine_no, since, until, stop_key, is_long, stop_start
            FROM pieces JOIN spans USING (machine_no)
            WHERE since >= started_at AND since < ended_at
        )
    )
    SELECT stop_key, sum(if(is_own, seconds, 0)) / sum(seconds) AS own_share
    FROM covered WHERE is_long GROUP BY stop_key
) AS shares
WHERE stop.stop_key = shares.stop_key AND own_share < 1;
