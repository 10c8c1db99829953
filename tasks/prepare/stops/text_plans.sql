-- Settles each line from its words, its columns and the sheet that it is in.
CREATE TEMP VIEW wording_parts AS FROM worded_parts JOIN part_variants USING (variant_no);

CREATE TEMP TABLE read_lines AS
WITH said AS (
    SELECT
        *,
        -- A line that gives its cause, or who found it, is a failure whatever else was done.
        coalesce(
            type_says,
            CASE
                WHEN says = 'breakdown' THEN says
                WHEN says = 'planned' AND cause IS NULL AND detected_by IS NULL THEN says
            END
        ) AS plainly,
        coalesce(only_consumables, false) AND NOT has_downtime AS is_issue_of_consumables
    FROM worded_lines
    JOIN read_wordings USING (wording_no)
    LEFT JOIN (
        SELECT wording_no, bool_and(component_type = 'consumable') AS only_consumables
        FROM wording_parts GROUP BY ALL
    ) USING (wording_no)
), by_sheet AS (
    SELECT
        sheet_no,
        count(component) > 0 AS has_component_column,
        count(*) FILTER (plainly = 'planned') >= $journal_share * count(*) AS has_services,
        count(*) FILTER (plainly = 'breakdown') > 0 AS has_breakdowns
    FROM said GROUP BY sheet_no
), by_book AS (
    -- One machine's sheet may be too short to show what the workbook is.
    SELECT
        by_sheet.*,
        avg(has_services::INTEGER) OVER (PARTITION BY file, kind) >= 0.5 AS book_has_services
    FROM by_sheet JOIN sheets USING (sheet_no)
), failure_days AS (
    -- On such a day, the service log only repeats that failure.
    SELECT DISTINCT machine_no, date, true AS failed_that_day FROM failures
), in_context AS (
    SELECT *, NOT EXISTS (FROM failures) AS is_the_only_log
    FROM said JOIN by_book USING (sheet_no) LEFT JOIN failure_days USING (machine_no, date)
), settled AS (
    SELECT
        *,
        CASE
            WHEN kind_is_set THEN 'settings'
            WHEN in_service_log AND failed_that_day THEN 'sheet'
            WHEN type_says IS NOT NULL THEN 'work_type'
            WHEN plainly IS NOT NULL THEN 'words'
            WHEN in_service_log THEN if(
                says = 'replacement' AND has_services
                    AND (has_breakdowns OR (is_the_only_log AND NOT has_component_column)),
                'journal',
                'sheet'
            )
            WHEN cause IS NOT NULL OR detected_by IS NOT NULL THEN 'sheet'
            WHEN is_issue_of_consumables THEN 'consumables'
            WHEN says = 'upkeep' AND (has_services OR book_has_services) THEN 'journal'
            ELSE 'sheet'
        END AS decided_by
    FROM in_context
)
SELECT
    *,
    CASE
        WHEN decided_by IN ('settings', 'sheet') THEN in_service_log
        WHEN decided_by IN ('work_type', 'words') THEN plainly = 'planned'
        ELSE NOT in_service_log
    END AS planned,
    if(type_says IS NULL, says_words, work_type) AS planned_words
FROM settled;
