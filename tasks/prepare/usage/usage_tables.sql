-- Filled unit by unit. Days are NULL for a machine that has only an undated history.
CREATE TABLE machine_usage (
    machine_no INTEGER,
    unit VARCHAR,
    first_day BIGINT,
    last_day BIGINT,
    start_usage DOUBLE,
    end_usage DOUBLE,
    horizon_usage DOUBLE,
    yearly_usage DOUBLE,  -- expected of the year ahead
    from_operations BOOLEAN,
    has_meter BOOLEAN,
    days_a_record DOUBLE,  -- the mean time between its rows of work or readings
    work_logged DOUBLE,
    assumed_usage DOUBLE  -- from an assumed 0 up to the first reading
);

-- The usage log in pieces that end with each month, season and failures_to.
CREATE TABLE usage_periods (
    machine_no INTEGER,
    unit VARCHAR,
    first_day BIGINT,
    last_day BIGINT,
    work DOUBLE,
    start_usage DOUBLE,
    end_usage DOUBLE
);

CREATE TABLE event_usage (
    row_key BIGINT,
    unit VARCHAR,
    usage DOUBLE,
    outside_log INTEGER,  -- -1 before the usage log, 1 well after it, else 0
    has_reading BOOLEAN,
    day_usage DOUBLE,  -- of the event's whole day, or month if its day is unknown
    record_usage DOUBLE,  -- between the records on either side of it: how unsure its usage is
    days_from_record BIGINT
);
