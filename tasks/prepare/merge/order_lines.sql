-- Names each line of a work order, so that an order which was exported twice counts once.
-- Lines of one sheet that differ in any cell get different names.
CREATE OR REPLACE TEMP VIEW order_lines AS
    SELECT
        *,
        struct_pack(
            machine_no, record_id, date, started_at, component, position,
            nth := dense_rank() OVER (
                PARTITION BY
                    sheet_no_of(row_key), machine_no, record_id, date, started_at, component, position
                ORDER BY ${columns}
            )
        )::VARCHAR AS order_line
    FROM kept_${kind} WHERE record_id IS NOT NULL;
