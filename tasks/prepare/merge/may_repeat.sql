-- Which of the searches for repeated rows have anything to look at.
SELECT
    (SELECT count(*) > count(DISTINCT machine_no) FROM kept_machines) AS machines_twice,
    EXISTS (FROM failures_lines WHERE record_id IS NOT NULL) AS failures_orders,
    EXISTS (FROM maintenance_lines WHERE record_id IS NOT NULL) AS maintenance_orders,
    EXISTS (FROM operations_lines WHERE work_id IS NOT NULL) AS work_ids,
    EXISTS (FROM shared_days) AS shared_days,
    (SELECT coalesce(list(DISTINCT kind), []) FROM sheets WHERE kind IS NOT NULL) AS kinds;
