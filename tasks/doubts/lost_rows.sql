-- A rejected row could not be read, so it is taken to be about what its neighbour is about.
CREATE TEMP TABLE lost_rows AS
    SELECT row_key, sheet_no, kind
    FROM (
        SELECT row_key_of(sheet_no, row_number) AS row_key FROM unread_rows
        UNION ALL
        -- A failure outside its usage log is no loss, since the windows leave that time out too.
        SELECT row_key FROM set_aside ANTI JOIN stop_lines USING (row_key)
        -- The meter's other readings make up for a bad one, and of two that conflict one counts.
        WHERE outcome = 'rejected' AND column_name IN ('date', 'hours', 'area_ha', 'distance_km', 'unit')
    )
    JOIN sheets ON sheet_no = sheet_no_of(row_key)
    WHERE kind NOT IN ('machines', 'components', 'stock');

CREATE TEMP TABLE doubted_kinds AS
    SELECT kind FROM lost_rows UNION SELECT kind FROM unsure_sheets JOIN sheets USING (sheet_no);

CREATE TEMP TABLE kept_rows AS
    SELECT row_key, sheet_no, kind, model, cohort, is_additive
    FROM (
        SELECT row_key, model, is_additive
        FROM (
            -- A log of readings alone loses no usage with a row.
            SELECT row_key, machine_no, coalesce(hours, area_ha, distance_km) IS NOT NULL AS is_additive
            FROM operations WHERE EXISTS (FROM doubted_kinds WHERE kind = 'operations')
            UNION ALL SELECT row_key, machine_no, true FROM stop_lines
            UNION ALL SELECT row_key, machine_no, true FROM histories WHERE NOT failed
        )
        JOIN fleet USING (machine_no)
        UNION ALL BY NAME
        SELECT DISTINCT row_key, cohort, true AS is_additive FROM cohort_lives WHERE machine_no IS NULL
    )
    JOIN sheets ON sheet_no = sheet_no_of(row_key)
    WHERE kind IN (FROM doubted_kinds);

INSERT INTO raised_doubts (code, model, cohort, share)
WITH neighbours AS (
    SELECT lost.*, coalesce(above.row_key, below.row_key) AS neighbour
    FROM lost_rows AS lost
    ASOF LEFT JOIN kept_rows AS above ON above.sheet_no = lost.sheet_no AND above.row_key < lost.row_key
    ASOF LEFT JOIN kept_rows AS below ON below.sheet_no = lost.sheet_no AND below.row_key > lost.row_key
), counted AS (
    SELECT kept_rows.kind, model, cohort, true AS is_lost
    FROM neighbours JOIN kept_rows ON kept_rows.row_key = neighbour WHERE is_additive
    UNION ALL
    -- A log that has lost every row could have been about any model.
    SELECT kind, model, NULL, true
    FROM neighbours, (SELECT DISTINCT model FROM fleet)
    WHERE neighbour IS NULL AND kind NOT IN ('lifetimes', 'life_intervals')
    UNION ALL
    SELECT kind, model, cohort, false FROM kept_rows
), shares AS (
    SELECT model, cohort, max(share) AS share
    FROM (SELECT kind, model, cohort, avg(is_lost::INTEGER) AS share FROM counted GROUP BY ALL)
    GROUP BY ALL
)
-- One row may stand for all the survivors, so a cohort that is left with none is wholly in doubt.
SELECT 'rows_rejected', shares.model, cohort, if(n_failed = n_units, 1, share)
FROM shares LEFT JOIN cohort_facts USING (cohort)
WHERE share > 0;

-- A guess about a sheet touches what its rows are about. One about a register touches every model.
INSERT INTO raised_doubts (code, model, cohort, share)
WITH unsure AS (
    SELECT sheet_no, kind, code, least(sum(share), 1) AS share
    FROM unsure_sheets JOIN sheets USING (sheet_no) GROUP BY ALL
), counted AS (
    SELECT
        sheet_no, model, cohort,
        count(*) / sum(count(*)) OVER (PARTITION BY kind, model, cohort) AS part
    FROM kept_rows GROUP BY sheet_no, kind, model, cohort
)
SELECT code, model, cohort, round(least(sum(share * part), 1), 9)
FROM (
    SELECT code, model, cohort, share, part FROM unsure JOIN counted USING (sheet_no)
    UNION ALL
    SELECT code, model, NULL, share, 1 FROM unsure, (SELECT DISTINCT model FROM fleet)
    WHERE kind IN ('machines', 'components')
)
GROUP BY code, model, cohort;
