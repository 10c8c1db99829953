-- Filled unit by unit from the usage logs. outside_log is -1 before the log, 1 well after it, else 0.
CREATE TABLE machine_usage (
    machine_no INTEGER,
    unit VARCHAR,
    first_day BIGINT,
    last_day BIGINT,
    start_usage DOUBLE,
    end_usage DOUBLE,
    horizon_usage DOUBLE,
    from_operations BOOLEAN
);
CREATE TABLE season_usage (machine_no INTEGER, unit VARCHAR, year BIGINT, usage DOUBLE);
CREATE TABLE event_usage (row_key BIGINT, unit VARCHAR, usage DOUBLE, outside_log INTEGER);
