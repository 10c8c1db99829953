-- Macros that every step's SQL may use.
ATTACH ':memory:' AS work;
USE work;

-- The wording of a code in the catalogue. Its values are a struct.
CREATE MACRO message
    (code) AS worded(code, '{}'),
    (code, named) AS worded(code, to_json(named)::VARCHAR);

-- One number names a row of any file, and sorts by file and then by row. Where months run
-- across the top, a row holds a record in each cell.
CREATE MACRO row_key_of(sheet_no, row_number, cell_number := 0) AS
    (sheet_no::BIGINT << 40) + (cell_number::BIGINT << 30) + row_number;
CREATE MACRO sheet_no_of(row_key) AS (row_key >> 40)::INTEGER;
CREATE MACRO row_number_of(row_key) AS row_key & 1073741823;

-- Days are counted from 1970, as NumPy counts them.
CREATE MACRO day_of(date) AS (date - DATE '1970-01-01')::BIGINT;
CREATE MACRO date_of(day) AS DATE '1970-01-01' + day::INTEGER;

-- A season is numbered by the year in which it begins. season_start is such as '09-01'.
CREATE MACRO season_year_of(date, season_start) AS
    year(date) - (100 * month(date) + day(date) < replace(season_start, '-', '')::INTEGER)::INTEGER;
CREATE MACRO season_of(year, season_start) AS
    CASE
        WHEN year IS NULL THEN 'all'
        WHEN season_start = '01-01' THEN year::VARCHAR
        ELSE format('{}/{:02d}', year, (year + 1) % 100)
    END;

-- Aggregates of money. Different currencies are never added, and a blank one is one of its own.
CREATE MACRO has_one_currency(cost, currency) AS
    min(coalesce(currency, '')) FILTER (cost IS NOT NULL)
    = max(coalesce(currency, '')) FILTER (cost IS NOT NULL);
CREATE MACRO sum_of_money(cost, currency) AS
    if(has_one_currency(cost, currency), sum(try_cast(cost AS DECIMAL(30, 6)))::DOUBLE, NULL);
CREATE MACRO sole_currency(cost, currency) AS
    if(has_one_currency(cost, currency), min(currency) FILTER (cost IS NOT NULL), NULL);
