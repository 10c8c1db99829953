-- The rows that count, under one spelling of each name and with blanks at their defaults.
-- These are views: a row leaves them as soon as it is set aside.
CREATE OR REPLACE TEMP MACRO counted(source) AS TABLE
    SELECT row_key_of(sheet_no, row_number) AS row_key, r.* EXCLUDE (sheet_id, row_number)
    FROM query_table(source) AS r
    JOIN sheets USING (sheet_id)
    ANTI JOIN set_aside ON set_aside.row_key = row_key_of(sheet_no, row_number);

CREATE OR REPLACE TEMP MACRO shown(in_space, typed) AS
    (SELECT name FROM names WHERE space = in_space AND spelling = typed);

CREATE OR REPLACE TEMP VIEW machine_names AS
    SELECT spelling AS machine_id, name_no AS machine_no FROM names WHERE space = 'machine';

CREATE OR REPLACE TEMP VIEW machines AS
    SELECT * EXCLUDE (machine_id) REPLACE (shown('model', model) AS model)
    FROM counted('read_machines') JOIN machine_names USING (machine_id);

CREATE OR REPLACE TEMP VIEW components AS
    SELECT * REPLACE (shown('model', model) AS model, shown('component', component) AS component)
    FROM counted('read_components');

CREATE OR REPLACE TEMP VIEW operations AS
    SELECT * EXCLUDE (machine_id) REPLACE (coalesce(date_from, date) AS date_from)
    FROM counted('read_operations') JOIN machine_names USING (machine_id);

CREATE OR REPLACE TEMP VIEW failures AS
    SELECT * EXCLUDE (machine_id) REPLACE (
        shown('component', component) AS component,
        shown('position', position) AS position,
        coalesce(quantity, 1) AS quantity,
        coalesce(cause, 'technical') AS cause,
        coalesce(action, if(cause = 'technological', 'adjusted', 'replaced')) AS action
    )
    FROM counted('read_failures') JOIN machine_names USING (machine_id);

CREATE OR REPLACE TEMP VIEW maintenance AS
    SELECT * EXCLUDE (machine_id) REPLACE (
        shown('component', component) AS component,
        shown('position', position) AS position,
        coalesce(quantity, 1) AS quantity
    )
    FROM counted('read_maintenance') JOIN machine_names USING (machine_id);

CREATE OR REPLACE TEMP VIEW lifetimes AS
    SELECT r.* REPLACE (
        coalesce(shown('cohort', cohort), default_cohort) AS cohort,
        shown('machine', machine_id) AS machine_id,
        coalesce(count, 1) AS count,
        coalesce(entry, 0) AS entry
    )
    FROM counted('read_lifetimes') AS r JOIN sheets ON sheet_no = sheet_no_of(row_key);

CREATE OR REPLACE TEMP VIEW life_intervals AS
    SELECT r.* REPLACE (coalesce(shown('cohort', cohort), default_cohort) AS cohort)
    FROM counted('read_life_intervals') AS r JOIN sheets ON sheet_no = sheet_no_of(row_key);

CREATE OR REPLACE TEMP VIEW dated_rows AS
    SELECT row_key, machine_no, date_from, date FROM operations
    UNION ALL SELECT row_key, machine_no, date, date FROM failures
    UNION ALL SELECT row_key, machine_no, date, date FROM maintenance;

CREATE OR REPLACE TEMP MACRO place_of(key) AS (
    SELECT concat_ws(', ', file, 'sheet ' || sheet, 'row ' || row_number_of(key))
    FROM sheets WHERE sheet_no = sheet_no_of(key)
);

-- Only operations that share a machine and a day can be repeats, and they are usually few.
CREATE OR REPLACE TEMP TABLE shared_days AS
    FROM operations
    SEMI JOIN (SELECT machine_no, date FROM operations GROUP BY ALL HAVING count(*) > 1)
    USING (machine_no, date);
