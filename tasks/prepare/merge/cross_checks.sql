-- Faults that show only beside other rows or files.
-- $earliest_date, $latest_date and $as_of may each be NULL.
INSERT INTO set_aside
    SELECT
        row_key,
        if(fault = 'after_as_of', 'filtered', 'rejected'),
        'date',
        if(fault = 'early', date_from, date),
        CASE fault
            WHEN 'late' THEN message('prepare.too_late', {date: $latest_date::DATE})
            WHEN 'early' THEN message('prepare.too_early', {date: $earliest_date::DATE})
            WHEN 'uncommissioned' THEN message('prepare.uncommissioned', {date: first_day})
            WHEN 'retired' THEN message('prepare.retired', {date: retired_on})
        END
    FROM (
        SELECT
            dated_rows.*,
            coalesce(commissioned_on, told_commissioned_on::DATE) AS first_day,
            retired_on,
            CASE
                WHEN date > $as_of::DATE THEN 'after_as_of'
                WHEN date > $latest_date::DATE THEN 'late'
                WHEN date < first_day THEN 'uncommissioned'
                WHEN date_from < $earliest_date::DATE THEN 'early'
                WHEN date_from > retired_on THEN 'retired'
            END AS fault
        FROM dated_rows
        LEFT JOIN kept_machines USING (machine_no)
        LEFT JOIN machine_facts USING (machine_no)
    )
    WHERE fault IS NOT NULL;

INSERT INTO set_aside
    SELECT
        row_key,
        'rejected',
        CASE most WHEN hours THEN 'hours' WHEN area_ha THEN 'area_ha' ELSE 'distance_km' END,
        most,
        message('prepare.too_much_work')
    FROM (SELECT *, greatest(hours, area_ha, distance_km) AS most FROM operations)
    WHERE most > 1e7;

DELETE FROM shared_days WHERE row_key IN (SELECT row_key FROM set_aside);

INSERT INTO set_aside
    SELECT
        row_key,
        'rejected',
        'hours',
        hours,
        message('prepare.day_too_long', {place: place_of(first_key), hours: day_hours})
    FROM (
        SELECT row_key, hours, sum(hours) OVER day AS day_hours, min(row_key) OVER day AS first_key
        FROM shared_days
        WHERE date_from = date AND hours > 0 AND hours <= 24
        WINDOW day AS (PARTITION BY machine_no, date ORDER BY row_key)
    )
    WHERE day_hours > 24.000001;

-- No span of the calendar holds more than 24 h a day. A total with no first day is taken to
-- cover the days since the machine's row before.
INSERT INTO set_aside
WITH long_rows AS (
    SELECT row_key, machine_no, date_from, date, hours FROM operations
    WHERE hours > 24 OR (hours > 0 AND date_from < date)
), periods AS (
    SELECT
        * REPLACE (if(date_from < date, date_from, earlier + 1) AS date_from),
        date_from < date AS is_given
    FROM (
        SELECT *, max(date) OVER before AS earlier FROM long_rows
        WINDOW before AS (
            PARTITION BY machine_no ORDER BY date
            RANGE BETWEEN UNBOUNDED PRECEDING AND INTERVAL 1 DAY PRECEDING
        )
    )
), filled AS (
    SELECT period.row_key, period.hours, sum(inside.hours) AS held, period.date - period.date_from + 1 AS days
    FROM periods AS period
    JOIN periods AS inside
        ON inside.machine_no = period.machine_no AND inside.date = period.date
        AND inside.date_from >= period.date_from AND inside.row_key <= period.row_key
    -- Totals may be dated a few days early or late.
    GROUP BY period.row_key, period.hours, days, period.is_given
    HAVING held > 24 * if(period.is_given, days, greatest(days, 31)) + 1e-6
)
SELECT
    row_key, 'rejected', 'hours', hours,
    message('prepare.period_too_long', {hours: held, days: days})
FROM filled;

-- Rows that are alike but not identical, in files of which neither is a version of the other.
INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'similar_rows',
        last_key,
        message(code, {place: place_of(first_key)})
    FROM (
        SELECT DISTINCT code, min(row_key) AS first_key, max(row_key) AS last_key
        FROM (
            SELECT row_key, machine_no, date, detail, 'prepare.similar_work' AS code
            FROM (FROM shared_days ANTI JOIN set_aside USING (row_key))
            UNPIVOT (work FOR detail IN (hours, area_ha, distance_km))
            UNION ALL
            -- Books of other headers may be of the same repairs, which is asked about later.
            SELECT row_key, machine_no, date, concat(book, component), 'prepare.similar_failures'
            FROM kept_failures JOIN sheets ON sheet_no = sheet_no_of(row_key) WHERE record_id IS NULL
        )
        GROUP BY machine_no, date, detail, code
        HAVING sheet_no_of(first_key) <> sheet_no_of(last_key)
    );

INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'overlapping_periods',
        row_key,
        message('prepare.overlapping_periods', {place: place_of(other_key)})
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
