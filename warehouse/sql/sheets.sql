-- The sheets that count in this run. sheet_no follows the files' names, never their arrival.
CREATE OR REPLACE TEMP TABLE sheets (
    sheet_no INTEGER,
    sheet_id INTEGER,
    file VARCHAR,
    sheet VARCHAR,
    kind VARCHAR,
    sha256 VARCHAR,
    default_cohort VARCHAR,
    rows_parsed BIGINT,
    rows_rejected BIGINT,
    rows_filtered BIGINT,
    status VARCHAR,
    note VARCHAR,
    at_fault BOOLEAN
);

-- One number names a row of any file, and sorts by file and then by row.
CREATE OR REPLACE TEMP MACRO row_key_of(sheet_no, row_number) AS
    (sheet_no::BIGINT << 32) + row_number;
CREATE OR REPLACE TEMP MACRO sheet_no_of(row_key) AS (row_key >> 32)::INTEGER;
CREATE OR REPLACE TEMP MACRO row_number_of(row_key) AS row_key & 4294967295;
CREATE OR REPLACE TEMP MACRO day_of(date) AS (date - DATE '1970-01-01')::BIGINT;
CREATE OR REPLACE TEMP MACRO date_of(day) AS DATE '1970-01-01' + day::INTEGER;

-- Rows that were read well but do not count: rejected, duplicate or filtered. One entry a row.
CREATE OR REPLACE TEMP TABLE set_aside (
    row_key BIGINT,
    outcome VARCHAR,
    column_name VARCHAR,
    value VARCHAR,
    reason VARCHAR
);

CREATE OR REPLACE TEMP TABLE noticed (
    level VARCHAR DEFAULT 'warning',
    code VARCHAR,
    subject VARCHAR,
    row_key BIGINT,
    message VARCHAR
);

-- Each spelling of a machine, model, component, position or cohort, and the one that is shown.
CREATE OR REPLACE TEMP TABLE names (space VARCHAR, spelling VARCHAR, name VARCHAR, name_no INTEGER);
