-- Each different text is read once for each model, whose components it may name.
CREATE TEMP VIEW typed_lines AS
    SELECT
        row_key, machine_no, machine_id, model, date, component, position, quantity,
        failed_quantity, action, cause, detected_by, note, work_type, kind_is_set, in_service_log,
        part_number, parts_used, line_type, record_id, cost,
        coalesce(hours > 0 OR ended_at > started_at, false) AS has_downtime
    FROM (
        SELECT * RENAME (repair_hours AS hours), false AS in_service_log FROM failures
        UNION ALL BY NAME
        SELECT * RENAME (duration_hours AS hours), true AS in_service_log FROM maintenance
    )
    JOIN (SELECT machine_no, machine_id, model FROM fleet) USING (machine_no);

CREATE TEMP TABLE wordings AS
    SELECT
        row_number() OVER (
            ORDER BY model, component, note, work_type, part_number, parts_used, line_type
        ) AS wording_no,
        *
    FROM (
        SELECT model, component, note, work_type, part_number, parts_used, line_type, count(*) AS n_lines
        FROM typed_lines GROUP BY ALL
    );

CREATE TEMP VIEW worded_lines AS
    SELECT line.*, sheet_no_of(row_key) AS sheet_no, wording_no
    FROM typed_lines AS line
    JOIN wordings
        ON wordings.model = line.model
        AND wordings.component IS NOT DISTINCT FROM line.component
        AND wordings.note IS NOT DISTINCT FROM line.note
        AND wordings.work_type IS NOT DISTINCT FROM line.work_type
        AND wordings.part_number IS NOT DISTINCT FROM line.part_number
        AND wordings.parts_used IS NOT DISTINCT FROM line.parts_used
        AND wordings.line_type IS NOT DISTINCT FROM line.line_type;

-- The glossary's parts are named in the one language that most of the text is in.
CREATE TEMP VIEW journal_language AS
    SELECT CASE
        WHEN 2 * count(*) FILTER (regexp_matches(words, '[а-я]')) <= count(*) THEN 'en'
        WHEN count(*) FILTER (regexp_matches(words, '[ыэъё]|замен|ие|ая|ия'))
            > count(*) FILTER (regexp_matches(words, '[іїєґ]|ння')) THEN 'ru'
        ELSE 'uk'
    END
    FROM (SELECT lower(coalesce(note, work_type)) AS words FROM typed_lines) WHERE words IS NOT NULL;
