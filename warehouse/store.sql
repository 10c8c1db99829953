-- What reading a file gave, by a key made of its name, its content, and all else that it was read with.
-- The accepted rows are in read_<kind>, which gain a column when a file first fills it.
CREATE SEQUENCE sheet_ids;

CREATE TABLE read_sheets (
    parse_key VARCHAR,
    sheet_id INTEGER,
    sheet VARCHAR,
    kind VARCHAR,
    rows_parsed BIGINT,
    rows_rejected BIGINT,
    rows_filtered BIGINT,
    problem VARCHAR,
    is_ukrainian BOOLEAN,
    findings VARCHAR -- JSON: its decisions and questions, and what it tells other tables
);

CREATE TABLE read_rejected (
    sheet_id INTEGER,
    row_number BIGINT,
    column_name VARCHAR,
    value VARCHAR,
    reason VARCHAR
);

CREATE TABLE read_notices (
    sheet_id INTEGER,
    file VARCHAR,
    sheet VARCHAR,
    row_number BIGINT,
    code VARCHAR,
    level VARCHAR,
    subject VARCHAR,
    message VARCHAR
);

-- A step's estimates, each table as an Arrow stream: one value is far quicker to store than its
-- columns would be.
CREATE TABLE cached_estimates (step VARCHAR, name VARCHAR, rows BLOB USING COMPRESSION uncompressed);
