-- The sheets that count in this run. sheet_no follows the files' names, never their arrival.
CREATE TABLE sheets (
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
    book VARCHAR,
    at_fault BOOLEAN,
    is_ukrainian BOOLEAN
);
