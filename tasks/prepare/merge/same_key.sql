-- Rows of ${rows} that share a key count once: the fullest, else the last by file
-- name and row. One that says nothing else is a duplicate; one that conflicts is rejected.
INSERT INTO set_aside
WITH keyed AS (
    SELECT row_key, [${key}] AS key, [${cells}] AS cells
    FROM ${rows}
    WHERE list_count(key) = len(key)
    QUALIFY count(*) OVER (PARTITION BY key) > 1
), compared AS (
    SELECT
        *,
        first_value(row_key) OVER fullest AS kept_key,
        first_value(cells) OVER fullest AS kept_cells
    FROM keyed
    WINDOW fullest AS (PARTITION BY key ORDER BY list_count(cells) DESC, row_key DESC)
), differing AS (
    SELECT
        *,
        [
            i FOR i IN range(1, len(cells) + 1)
            IF cells[i] IS NOT NULL AND cells[i] IS DISTINCT FROM kept_cells[i]
        ][1] AS i
    FROM compared
    WHERE row_key <> kept_key
)
SELECT
    row_key,
    if(i IS NULL, 'duplicate', 'rejected'),
    [${names}][i],
    cells[i],
    message(
        $conflict_code, {place: place_of(kept_key), kept: coalesce(kept_cells[i], message('prepare.nothing'))}
    )
FROM differing;
