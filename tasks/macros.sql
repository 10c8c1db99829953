-- Macros that every step's SQL may use.
ATTACH ':memory:' AS work;

-- The wording of a code in the catalogue. Its values are a struct.
CREATE MACRO work.message
    (code) AS worded(code, '{}'),
    (code, named) AS worded(code, to_json(named)::VARCHAR);

-- One number names a row of any file, and sorts by file and then by row. Where months run
-- across the top, a row holds a record in each cell.
CREATE MACRO work.row_key_of(sheet_no, row_number, cell_number := 0) AS
    (sheet_no::BIGINT << 40) + (cell_number::BIGINT << 30) + row_number;
CREATE MACRO work.sheet_no_of(row_key) AS (row_key >> 40)::INTEGER;
CREATE MACRO work.row_number_of(row_key) AS row_key & 1073741823;

-- Days are counted from 1970, as NumPy counts them.
CREATE MACRO work.day_of(date) AS (date - DATE '1970-01-01')::BIGINT;
CREATE MACRO work.date_of(day) AS DATE '1970-01-01' + day::INTEGER;

-- A season is numbered by the year in which it begins. season_start is such as '09-01'.
CREATE MACRO work.season_year_of(date, season_start) AS
    year(date) - (strftime(date, '%m-%d') < season_start)::INTEGER;
CREATE MACRO work.season_of(year, season_start) AS
    CASE
        WHEN year IS NULL THEN 'all'
        WHEN season_start = '01-01' THEN year::VARCHAR
        ELSE format('{}/{:02d}', year, (year + 1) % 100)
    END;
