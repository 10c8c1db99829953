-- A span is one window of one machine. The trend tests take each as a machine of its own.
CREATE TEMP TABLE spans AS
    SELECT
        row_number() OVER (ORDER BY machine_no, window_no) AS span_no,
        machine_no, window_no, machine_id, model, unit, start_usage, end_usage,
        (model, unit) IN (SELECT (model, unit) FROM model_units) AS in_model_unit
    FROM windows SEMI JOIN machine_units USING (machine_no, unit) JOIN fleet USING (machine_no)
    WHERE scope = '' AND end_usage > start_usage;

CREATE TEMP VIEW span_failures AS
    SELECT span_no, spans.model, usage FROM watched_failures JOIN spans USING (machine_no, window_no);

CREATE TEMP VIEW span_seasons AS
    SELECT span_no, year, season.start_usage, season.end_usage, coalesce(failures, 0) AS failures
    FROM watched_seasons AS season
    JOIN spans USING (machine_no, unit, window_no)
    LEFT JOIN (
        SELECT machine_no, year, count(*) AS failures FROM watched_failures GROUP BY ALL
    ) USING (machine_no, year)
    WHERE scope = '' AND year IS NOT NULL;
