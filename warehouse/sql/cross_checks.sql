-- Faults that show only beside other rows or files.
-- Variables: earliest_date, latest_date, as_of (each may be NULL).
INSERT INTO set_aside
    SELECT
        row_key,
        if(fault = 'after_as_of', 'filtered', 'rejected'),
        'date',
        if(fault = 'early', date_from, date),
        CASE fault
            WHEN 'late' THEN format(
                'It lies after {}, far beyond the other logs or latest_date. Correct the date, '
                || 'or set a later latest_date.', getvariable('latest_date'))
            WHEN 'early' THEN format(
                'It lies before {}, far ahead of the other logs or earliest_date. Correct the '
                || 'date, or set an earlier earliest_date.', getvariable('earliest_date'))
            WHEN 'uncommissioned' THEN format(
                'The machine was commissioned later, on {}. Correct one of the two dates.',
                commissioned_on)
            WHEN 'retired' THEN format(
                'The machine was retired before, on {}. Correct one of the two dates.', retired_on)
        END
    FROM (
        SELECT
            dated_rows.*,
            commissioned_on,
            retired_on,
            CASE
                WHEN date > getvariable('as_of')::DATE THEN 'after_as_of'
                WHEN date > getvariable('latest_date')::DATE THEN 'late'
                WHEN date < commissioned_on THEN 'uncommissioned'
                WHEN date_from < getvariable('earliest_date')::DATE THEN 'early'
                WHEN date_from > retired_on THEN 'retired'
            END AS fault
        FROM dated_rows LEFT JOIN machines USING (machine_no)
    )
    WHERE fault IS NOT NULL;

INSERT INTO set_aside
    SELECT
        row_key,
        'rejected',
        CASE most WHEN hours THEN 'hours' WHEN area_ha THEN 'area_ha' ELSE 'distance_km' END,
        most,
        'No machine does that much work. Correct it.'
    FROM (SELECT *, greatest(hours, area_ha, distance_km) AS most FROM operations)
    WHERE most > 1e7;

DELETE FROM shared_days WHERE row_key IN (SELECT row_key FROM set_aside);

INSERT INTO set_aside
    SELECT
        row_key,
        'rejected',
        'hours',
        hours,
        format(
            'With the rows from {} on, the machine has {:g} hours on this day. Correct or delete '
            || 'one of them.', place_of(first_key), day_hours)
    FROM (
        SELECT row_key, hours, sum(hours) OVER day AS day_hours, min(row_key) OVER day AS first_key
        FROM shared_days
        WHERE date_from = date AND hours > 0 AND hours <= 24
        WINDOW day AS (PARTITION BY machine_no, date ORDER BY row_key)
    )
    WHERE day_hours > 24.000001;

-- A corrected export that lies beside the old one has rows that are alike but not identical.
INSERT INTO noticed (code, row_key, message)
    SELECT
        'similar_rows',
        last_key,
        format(
            '{} has other values for the same {}, and both count. If one corrects the other, '
            || 'delete the old one.', place_of(first_key), what)
    FROM (
        SELECT DISTINCT what, min(row_key) AS first_key, max(row_key) AS last_key
        FROM (
            SELECT row_key, machine_no, date, detail, 'machine and day' AS what
            FROM (FROM shared_days ANTI JOIN set_aside USING (row_key))
            UNPIVOT (work FOR detail IN (hours, area_ha, distance_km))
            UNION ALL
            SELECT row_key, machine_no, date, component, 'machine, day and component'
            FROM failures WHERE record_id IS NULL
        )
        GROUP BY machine_no, date, detail, what
        HAVING sheet_no_of(first_key) <> sheet_no_of(last_key)
    );

INSERT INTO noticed (code, row_key, message)
    SELECT
        'overlapping_periods',
        row_key,
        format(
            'Its period also covers the work in {}, and both count. Delete one if they are the '
            || 'same work.', place_of(other_key))
    FROM (
        SELECT period.row_key, min(other.row_key) AS other_key
        FROM (FROM operations WHERE date_from < date) AS period
        JOIN operations AS other
            ON other.machine_no = period.machine_no
            AND other.date > period.date_from AND other.date <= period.date
            AND other.row_key <> period.row_key
        WHERE period.hours * other.hours > 0
            OR period.area_ha * other.area_ha > 0
            OR period.distance_km * other.distance_km > 0
        GROUP BY ALL
    );

-- A cohort has one unit: that of most of its rows.
INSERT INTO set_aside
WITH given AS (
    SELECT row_key, cohort, unit FROM lifetimes
    UNION ALL SELECT row_key, cohort, unit FROM life_intervals
), usual AS (
    SELECT cohort, first(unit ORDER BY uses DESC, unit) AS usual_unit
    FROM (SELECT cohort, unit, count(unit) AS uses FROM given GROUP BY ALL)
    GROUP BY cohort
)
SELECT
    row_key,
    'rejected',
    'unit',
    unit,
    format('The rest of cohort {} is in {}. Convert it, or name another cohort.', cohort, usual_unit)
FROM given JOIN usual USING (cohort)
WHERE unit <> usual_unit;
