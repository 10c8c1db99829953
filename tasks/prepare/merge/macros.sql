-- The spelling to show for a typed name.
CREATE MACRO shown(in_space, typed) AS
    (SELECT name FROM names WHERE space = in_space AND spelling = typed);

-- A row's file, sheet and number, in words.
CREATE MACRO place_of(key) AS (
    SELECT concat_ws(
        ', ',
        file,
        if(sheet IS NULL, NULL, message('common.sheet', {name: sheet})),
        message('common.row', {number: row_number_of(key)})
    )
    FROM sheets WHERE sheet_no = sheet_no_of(key)
);
