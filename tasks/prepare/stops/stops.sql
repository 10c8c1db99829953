-- A stop is named by the row_key of its first line, which is an unplanned one if it has any.
CREATE TABLE stop_lines AS
WITH sole_currencies AS (
    SELECT sheet_no_of(row_key) AS sheet_no, min(currency) AS sheet_currency
    FROM lines GROUP BY ALL HAVING min(currency) = max(currency)
), groups AS (
    SELECT
        row_key, group_no,
        first_value(row_key) OVER (PARTITION BY group_no ORDER BY planned, date, started_at, row_key)
            AS first_key
    FROM lines JOIN joined USING (row_key)
)
SELECT
    lines.* REPLACE (
        -- A bare sum is in its sheet's only currency, or else in that of the settings.
        if(cost IS NULL, NULL, coalesce(currency, sheet_currency, $currency::VARCHAR)) AS currency
    ),
    group_no,  -- NULL for a line that joins no other
    coalesce(first_key, row_key) AS stop_key
FROM lines
LEFT JOIN groups USING (row_key)
LEFT JOIN sole_currencies ON sheet_no = sheet_no_of(row_key);

-- The time that a stop's lines stand for. Overlapping times count once. Hours without times add
-- up, except that one figure which is repeated for different parts counts once.
CREATE TEMP MACRO time_of(chosen) AS TABLE
    WITH measured AS (
        SELECT
            stop_key, planned, hours AS typed,
            if(ended_at > started_at, epoch(ended_at - started_at) / 3600, NULL) AS span,
            -- The hours that no earlier line covers.
            greatest(0, epoch(ended_at - greatest(started_at, max(ended_at) OVER earlier)) / 3600)
                AS unshared,
            row_number() OVER (PARTITION BY stop_key, planned, parts, typed ORDER BY row_key) AS nth,
            row_key
        FROM stop_lines WHERE group_no IS NOT NULL AND chosen
        WINDOW earlier AS (
            PARTITION BY stop_key ORDER BY started_at, row_key
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )
    ), counted AS (
        FROM measured
        QUALIFY span IS NOT NULL
            OR row_number() OVER (PARTITION BY stop_key, planned, typed, nth, span ORDER BY row_key) = 1
    )
    SELECT
        stop_key,
        greatest(
            sum(coalesce(typed, span) ORDER BY row_key) FILTER (span > 0)
                * sum(unshared ORDER BY row_key) FILTER (span > 0) / sum(span ORDER BY row_key),
            max(coalesce(typed, span)),
            sum(typed ORDER BY row_key) FILTER (span IS NULL AND planned),
            sum(typed ORDER BY row_key) FILTER (span IS NULL AND NOT planned)
        ) AS joined_hours
    FROM counted GROUP BY stop_key;

CREATE TABLE joined_stops AS
WITH summed AS (
    SELECT
        stop_key,
        machine_no,
        bool_and(planned) AS planned,
        arg_min(date, row_key <> stop_key) AS date,  -- that of the first line
        arg_min(day_is_unknown IS TRUE, row_key <> stop_key) AS day_is_unknown,
        max(date) - min(date) AS days_spanned,
        min(record_id) AS record_id,
        count(*) AS n_lines,
        min(cause) AS cause,  -- technical, if anything broke
        arg_min(detected_by, row_key) AS detected_by,
        max(units_checked) AS units_checked,
        max(waiting_hours) AS waiting_hours,
        max(coalesce(hours, epoch(ended_at - started_at) / 3600)) AS longest_line,
        sum_of_money(cost, currency) AS cost,
        sole_currency(cost, currency) AS currency
    FROM stop_lines GROUP BY stop_key, machine_no
), timed AS (
    SELECT
        summed.*,
        coalesce(n_dates, (date IS NOT NULL)::BIGINT) AS n_dates,
        coalesce(whole.joined_hours, longest_line) AS whole_hours,
        -- A repair that is in both logs may have its time in only one.
        if(planned, NULL, coalesce(repair.joined_hours, whole_hours)) AS repair_time
    FROM summed
    LEFT JOIN (
        SELECT stop_key, count(DISTINCT date) AS n_dates
        FROM stop_lines WHERE group_no IS NOT NULL GROUP BY stop_key
    ) USING (stop_key)
    LEFT JOIN time_of(true) AS whole USING (stop_key)
    LEFT JOIN time_of(NOT planned) AS repair USING (stop_key)
)
-- Decimals add up alike in any order, so parallel sums always give the same digits.
SELECT
    * EXCLUDE (longest_line, whole_hours, repair_time)
        REPLACE (try_cast(waiting_hours AS DECIMAL(18, 9)) AS waiting_hours),
    try_cast(repair_time AS DECIMAL(18, 9)) AS known_hours,
    try_cast(
        if(planned, whole_hours, nullif(greatest(whole_hours - repair_time, 0), 0)) AS DECIMAL(18, 9)
    ) AS maintenance_hours
FROM timed;

-- A stop takes each part off once, however many of its lines name it.
CREATE TABLE stop_parts AS
WITH joined_parts AS (
    SELECT *, row_key IN (SELECT row_key FROM paired_lines) AS is_in_accounts
    FROM line_parts JOIN stop_lines USING (row_key)
    WHERE group_no IS NOT NULL AND action <> 'adjusted'
), outranked AS (
    -- In one order, or one repair in two books, a column of parts outranks the words of the fault.
    -- So do the accounts outrank the journal, and a listed component either.
    SELECT part.row_key, part.component
    FROM joined_parts AS part JOIN joined_parts AS other USING (stop_key)
    WHERE part.component <> other.component AND part.row_key <> other.row_key
        AND (part.component_type = 'consumable') = (other.component_type = 'consumable')
        AND CASE
            WHEN part.is_in_accounts > other.is_in_accounts
                THEN part.family = other.family AND other.is_listed AND NOT part.is_listed
            WHEN other.firmness < 2 OR (part.is_listed AND part.component_type = 'assembly') THEN false
            WHEN part.is_in_accounts = other.is_in_accounts
                AND (part.firmness = 2 OR (part.record_id = other.record_id) IS NOT TRUE) THEN false
            WHEN part.family = other.family THEN other.is_listed OR NOT part.is_listed
            ELSE part.firmness = 0 OR (other.family IS NULL AND NOT part.is_listed)
        END
), named AS (
    SELECT
        stop_key, machine_no, component, position, planned,
        arg_min(row_key, (date, started_at, row_key)) AS row_key,
        min(date) AS date,
        min(cause) AS cause,
        max(action) AS action,  -- replaced before repaired before adjusted
        min(component_type) AS component_type,
        min(part_number) AS part_number,
        max(quantity) IS NOT NULL AS has_quantity,
        coalesce(max(quantity), 1) AS n_named,
        max(failed_quantity) AS failed_quantity
    FROM line_parts ANTI JOIN outranked USING (row_key, component) JOIN stop_lines USING (row_key)
    GROUP BY stop_key, machine_no, component, position, planned
), netted AS (
    -- What a service line repeats of the stop's failures is that repair, and no further part.
    SELECT
        *,
        if(planned OR action = 'adjusted', 0, n_named) AS n_repaired,
        CASE
            WHEN NOT planned THEN 0
            WHEN position IS NULL THEN sum(n_repaired) OVER of_component
            WHEN sum(n_repaired) OVER of_position > 0 THEN sum(n_repaired) OVER of_position
            ELSE (
                row_number() OVER (PARTITION BY stop_key, component, planned ORDER BY position)
                <= coalesce(sum(n_repaired) FILTER (position IS NULL) OVER of_component, 0)
            )::INTEGER
        END AS n_repeated
    FROM named
    WINDOW
        of_component AS (PARTITION BY stop_key, component),
        of_position AS (PARTITION BY stop_key, component, position)
)
SELECT
    stop_key, row_key, machine_no, date, component, position, planned, cause, action,
    component_type, part_number, has_quantity,
    (n_named - n_repeated)::BIGINT AS quantity,
    if(planned, 0, least(failed_quantity, n_named)) AS n_failed
FROM netted
WHERE n_named > n_repeated;

CREATE TABLE stop_components AS
    SELECT
        stop_key, component,
        min(component_type) AS component_type,
        bool_or(n_failed > 0 AND cause = 'technical') AS has_failed
    FROM stop_parts WHERE NOT planned AND component_type <> 'consumable'
    GROUP BY stop_key, component;

INSERT INTO pending_notices (level, code, row_key, message)
    SELECT
        'info',
        'lines_joined',
        min(stop_key),
        message('prepare.lines_joined', {lines: sum(n_lines), count: count(*)})
    FROM joined_stops WHERE n_lines > 1
    GROUP BY sheet_no_of(stop_key);
