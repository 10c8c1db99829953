-- The rows that count, under one spelling of each name and with blanks at their defaults.
-- The defaults let a blank and a typed default count as the same row; fleet.sql blanks them again.
-- These are views: a row leaves them as soon as it is set aside.
CREATE MACRO counted(lines) AS TABLE FROM query_table(lines) ANTI JOIN set_aside USING (row_key);

CREATE VIEW machine_names AS
    SELECT spelling AS machine_id, name_no AS machine_no FROM names WHERE space = 'machine';

CREATE VIEW kept_machines AS
    SELECT * EXCLUDE (machine_id) REPLACE (shown('model', model) AS model)
    FROM counted('register_lines') JOIN machine_names USING (machine_id);

CREATE VIEW operations AS
    SELECT * EXCLUDE (machine_id) REPLACE (coalesce(date_from, date) AS date_from)
    FROM counted('operations_lines') JOIN machine_names USING (machine_id);

CREATE VIEW kept_failures AS
    SELECT * EXCLUDE (machine_id) REPLACE (
        shown('component', component) AS component,
        shown('position', position) AS position,
        coalesce(quantity, 1) AS quantity,
        coalesce(cause, 'technical') AS cause,
        coalesce(action, if(cause = 'technological', 'adjusted', 'replaced')) AS action
    )
    FROM counted('failures_lines') JOIN machine_names USING (machine_id);

CREATE VIEW kept_maintenance AS
    SELECT * EXCLUDE (machine_id) REPLACE (
        shown('component', component) AS component,
        shown('position', position) AS position,
        coalesce(quantity, 1) AS quantity
    )
    FROM counted('maintenance_lines') JOIN machine_names USING (machine_id);

CREATE VIEW kept_lifetimes AS
    SELECT r.* REPLACE (
        coalesce(shown('cohort', cohort), default_cohort) AS cohort,
        shown('machine', machine_id) AS machine_id,
        coalesce(count, 1) AS count,
        coalesce(entry, 0) AS entry
    )
    FROM counted('lifetimes_lines') AS r JOIN sheets ON sheet_no = sheet_no_of(row_key);

CREATE VIEW kept_life_intervals AS
    SELECT r.* REPLACE (coalesce(shown('cohort', cohort), default_cohort) AS cohort)
    FROM counted('life_intervals_lines') AS r JOIN sheets ON sheet_no = sheet_no_of(row_key);

CREATE VIEW kept_histories AS
    SELECT * EXCLUDE (machine_id) FROM counted('histories_lines') JOIN machine_names USING (machine_id);

CREATE VIEW dated_rows AS
    SELECT row_key, machine_no, date_from, date FROM operations
    UNION ALL
    SELECT
        row_key,
        machine_no,
        if(day_is_unknown, date_trunc('month', date)::DATE, date),
        if(day_is_unknown, last_day(date), date)
    FROM (
        SELECT row_key, machine_id, date, day_is_unknown FROM failures_lines
        UNION ALL SELECT row_key, machine_id, date, day_is_unknown FROM maintenance_lines
    )
    ANTI JOIN set_aside USING (row_key)
    JOIN machine_names USING (machine_id);

-- Only operations that share a machine and a day can be repeats, and they are usually few.
-- Each day is first a bit in a block of 32, since a group for every day would be slow.
CREATE TABLE shared_days AS
WITH crowded_blocks AS (
    SELECT machine_no, day_of(date) >> 5 AS block
    FROM operations
    GROUP BY ALL
    HAVING count(*) > bit_count(bit_or(1::BIGINT << (day_of(date) & 31)))
)
FROM operations
SEMI JOIN crowded_blocks
    ON crowded_blocks.machine_no = operations.machine_no AND block = day_of(date) >> 5
QUALIFY count(*) OVER (PARTITION BY machine_no, date) > 1;
