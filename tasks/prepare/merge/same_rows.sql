-- A row of ${rows} that is in several files counts as often as in the one that has
-- it most: its n-th occurrence counts in the file that tells most of it, or else the first.
-- Exports differ in their further columns, so text and cost part two rows only where both have them.
CREATE OR REPLACE TEMP TABLE occurrences AS
WITH all_lines AS NOT MATERIALIZED (
    SELECT
        row_key, note, work_type, cost, other_cells, failure_mode, part_number,
        struct_pack(*COLUMNS(
            lambda name: name NOT LIKE '%\_typed' ESCAPE '\' AND name NOT IN (
                'row_key', 'note', 'work_type', 'cost', 'currency', 'other_cells', 'kind_is_set',
                'failure_mode', 'part_number', 'parts_used', 'line_type'
            )
        )) AS facts
    FROM (
        FROM ${rows}
        UNION ALL BY NAME
        SELECT
            '' AS note, '' AS work_type, 0::DOUBLE AS cost, 0::BIGINT AS other_cells,
            '' AS failure_mode, '' AS part_number
        WHERE false
    )
), lines AS (
    -- Rows that merely share a hash part again below.
    FROM all_lines
    WHERE hash(facts) IN (SELECT hash(facts) FROM all_lines GROUP BY ALL HAVING count(*) > 1)
), shared AS (
    SELECT
        facts,
        if(count(note) = count(*), list(DISTINCT note ORDER BY note), []) AS notes,
        count(work_type) = count(*) AS all_have_type,
        count(part_number) = count(*) AS all_have_number,
        count(cost) = count(*) AS all_have_cost
    FROM lines
    GROUP BY facts
    HAVING min(sheet_no_of(row_key)) < max(sheet_no_of(row_key))
), compared AS (
    SELECT
        lines.*,
        {
            facts: lines.facts,
            note: list_min([(length(n), n) FOR n IN notes IF contains(note, n)]),
            work_type: if(all_have_type, work_type, NULL),
            part_number: if(all_have_number, part_number, NULL),
            cost: if(all_have_cost, cost, NULL)
        } AS content
    FROM lines LEFT JOIN shared ON lines.facts IS NOT DISTINCT FROM shared.facts
)
SELECT
    row_key,
    first_in_sheet,
    row_number() OVER (
        PARTITION BY content, occurrence
        ORDER BY cost IS NULL, length(note) DESC, failure_mode IS NULL, row_key
    ) > 1 AS is_duplicate
FROM (
    SELECT
        *,
        row_number() OVER (PARTITION BY content, sheet_no_of(row_key) ORDER BY row_key) AS occurrence,
        min(row_key) OVER (
            PARTITION BY
                facts, note, work_type, cost, other_cells, failure_mode, part_number, sheet_no_of(row_key)
        ) AS first_in_sheet
    FROM compared
);

INSERT INTO set_aside (row_key, outcome)
    SELECT row_key, 'duplicate' FROM occurrences WHERE is_duplicate;

INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'repeated_row',
        row_key,
        message('prepare.repeated_row', {row: row_number_of(first_in_sheet)})
    FROM occurrences
    WHERE $suspect AND row_key > first_in_sheet AND NOT is_duplicate;
