-- A reading that was converted is quoted as it was typed.
CREATE OR REPLACE TEMP TABLE meter_findings AS
    SELECT doubted_readings.* REPLACE (coalesce(typed, value) AS value)
    FROM doubted_readings
    LEFT JOIN (
        SELECT row_key, ${meter}_typed AS typed FROM operations
        UNION ALL SELECT row_key, ${meter}_typed FROM work_lines
    ) USING (row_key);

-- An operations row that holds nothing but a bad reading is rejected. Any other row still counts,
-- and gets a notice.
INSERT INTO set_aside
    SELECT row_key, 'rejected', $meter, value, message(wording, {reading: message('prepare.the_reading')})
    FROM meter_findings JOIN operations USING (row_key)
    WHERE is_lost AND list_count([${measures}]) = 1;

INSERT INTO pending_notices (code, row_key, message)
    SELECT code, row_key, message(wording, {reading: $meter || ' ' || value})
    FROM meter_findings ANTI JOIN set_aside USING (row_key);
