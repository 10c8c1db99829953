-- Tells what the words changed, what overruled them, and what could not be read.
CREATE TEMP MACRO rows_named(row_keys) AS
    array_to_string([row_number_of(key) FOR key IN list_sort(row_keys)[:${rows_named}]], ', ')
    || if(len(row_keys) > ${rows_named}, ', …', '');

INSERT INTO pending_notices (level, code, row_key, message)
    SELECT
        'info',
        if(planned, 'read_as_planned', 'read_as_failure'),
        min(row_key),
        message(
            if(planned, 'text.read_as_planned', 'text.read_as_failure'),
            {count: count(*), rows: rows_named(list(row_key))}
        )
    FROM read_lines WHERE planned <> in_service_log
    GROUP BY sheet_no, planned;

CREATE TEMP VIEW overruled AS
    FROM read_lines WHERE kind_is_set AND planned <> (plainly = 'planned');

INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'kind_overrules_words',
        min(row_key),
        message(
            if(planned, 'text.breakdowns_as_services', 'text.services_as_failures'),
            {count: count(*), rows: rows_named(list(row_key)), words: arg_min(planned_words, row_key)}
        )
    FROM overruled
    GROUP BY sheet_no, planned;

CREATE TEMP VIEW model_failures AS
    SELECT model, count(*) FILTER (NOT planned) AS n_failures FROM read_lines GROUP BY model;

INSERT INTO raised_doubts (code, model, share)
    SELECT 'kind_overrules_words', model, count(*) / greatest(n_failures, count(*))
    FROM overruled JOIN model_failures USING (model)
    GROUP BY model, n_failures;

-- A type of work that we cannot read may still be what tells services from failures.
INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'unknown_work_types',
        min(first_key),
        message(
            'text.unknown_work_types',
            {types: array_to_string(
                list('"' || work_type || '"' ORDER BY n DESC, work_type)[:${rows_named}], ', '
            )}
        )
    FROM (
        SELECT
            sheet_no, work_type, min(row_key) AS first_key, count(*) AS n,
            bool_or(type_says IS NOT NULL) AS is_read
        FROM read_lines WHERE work_type IS NOT NULL AND NOT kind_is_set AND NOT in_service_log
        GROUP BY ALL
    )
    GROUP BY sheet_no
    HAVING count(*) > 1 AND NOT bool_or(is_read) AND bool_and(regexp_matches(work_type, '^\S{1,5}$'));

-- Failures that may have taken a part off, for all that we can tell from their words.
CREATE TEMP VIEW unread_lines AS
    FROM read_lines
    WHERE NOT planned AND note IS NOT NULL AND NOT has_component_column AND NOT was_only_adjusted
        AND cause IS DISTINCT FROM 'technological' AND action IS DISTINCT FROM 'adjusted'
        AND (unread IS NOT NULL OR row_key NOT IN (SELECT row_key FROM read_parts));

CREATE TEMP TABLE poorly_read AS
    SELECT model, count(*) AS n_unread, n_failures, min(row_key) AS row_key
    FROM unread_lines JOIN model_failures USING (model)
    GROUP BY model, n_failures HAVING n_unread > $most_unread * n_failures;

INSERT INTO raised_doubts (code, model, share)
    SELECT 'unread_text', model, n_unread / n_failures FROM poorly_read;

INSERT INTO pending_notices (code, subject, row_key, message)
    SELECT
        'unread_text',
        model,
        row_key,
        message('text.unread_text', {count: n_unread, failures: n_failures})
    FROM poorly_read;

CREATE TEMP VIEW unread_phrases AS
    SELECT model, unread, count(*) AS n_lines
    FROM unread_lines WHERE unread IS NOT NULL AND says IS NOT NULL
    GROUP BY ALL ORDER BY n_lines DESC, model, unread;

INSERT INTO pending_notices (level, code, subject, row_key, message)
    SELECT
        'info',
        'type_from_glossary',
        part.component,
        min(row_key),
        message(
            if(component_type = 'assembly', 'text.is_assembly', 'text.is_consumable'),
            {component: part.component}
        )
    FROM read_parts AS part
    ANTI JOIN catalogue USING (component)
    WHERE named_by = 'column' AND component_type <> 'part'
    GROUP BY part.component, component_type;
