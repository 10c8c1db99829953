-- A row of ${rows} that is in several files counts as often as in the one that has
-- it most: its n-th occurrence counts in the first file that has an n-th.
CREATE OR REPLACE TEMP TABLE occurrences AS
    SELECT
        row_key,
        occurrence,
        first_in_sheet,
        row_number() OVER (PARTITION BY content, occurrence ORDER BY row_key) > 1 AS is_duplicate
    FROM (
        SELECT
            row_key,
            content,
            row_number() OVER in_sheet AS occurrence,
            min(row_key) OVER in_sheet AS first_in_sheet
        FROM (SELECT row_key, struct_pack(*COLUMNS(* EXCLUDE (row_key))) AS content FROM ${rows})
        WINDOW in_sheet AS (PARTITION BY content, sheet_no_of(row_key) ORDER BY row_key)
    );

INSERT INTO set_aside (row_key, outcome)
    SELECT row_key, 'duplicate' FROM occurrences WHERE is_duplicate;

INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'repeated_row',
        row_key,
        message('prepare.repeated_row', {row: row_number_of(first_in_sheet)})
    FROM occurrences
    WHERE $suspect AND occurrence > 1 AND NOT is_duplicate;
