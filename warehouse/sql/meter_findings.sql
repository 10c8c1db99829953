-- A template. An operations row that holds nothing but a bad {meter} is rejected; any other row
-- still counts, and gets a notice.
INSERT INTO set_aside
    SELECT row_key, 'rejected', '{meter}', value, 'The reading ' || finding
    FROM meter_findings JOIN operations USING (row_key)
    WHERE is_lost AND list_count([{measures}]) = 1;

INSERT INTO noticed (code, row_key, message)
    SELECT code, row_key, concat_ws(' ', '{meter}', value, finding)
    FROM meter_findings ANTI JOIN set_aside USING (row_key);
