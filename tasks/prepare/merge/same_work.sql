-- A terminal exports a task again as it grows. Of the rows for one stretch of a machine's work,
-- the one that has come furthest counts.
INSERT INTO set_aside (row_key, outcome)
    SELECT row_key, 'duplicate'
    FROM operations
    WHERE work_id IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY machine_no, work_id
        ORDER BY hours DESC, area_ha DESC, distance_km DESC, hour_meter DESC, row_key
    ) > 1;

-- What is left of a terminal's rows can clash only with rows that people typed.
DELETE FROM shared_days WHERE row_key IN (
    SELECT row_key FROM shared_days
    QUALIFY row_key IN (SELECT row_key FROM set_aside)
        OR bool_and(work_id IS NOT NULL) OVER (PARTITION BY machine_no, date)
);
