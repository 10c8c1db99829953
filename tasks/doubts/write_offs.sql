-- A write-off is a sheet of priced parts with no times. It is drawn up days after the repair, often
-- at the month's end, so the journal's line for the same part makes another stop.
CREATE TEMP TABLE written_off_twice AS
WITH write_offs AS (
    SELECT sheet_no_of(row_key) AS sheet_no FROM stop_lines
    GROUP BY ALL HAVING 2 * count(cost) > count(*) AND count(hours) + count(ended_at) = 0
), parts AS (
    SELECT *, sheet_no_of(row_key) AS sheet_no
    FROM stop_parts WHERE action = 'replaced' AND component_type <> 'consumable'
), short_write_offs AS (
    -- Monthly write-offs do not repeat one another. A longer sheet may be a journal with prices.
    SELECT sheet_no FROM parts SEMI JOIN write_offs USING (sheet_no)
    GROUP BY ALL HAVING max(date) - min(date) <= 31
)
SELECT act.stop_key, act.row_key, act.sheet_no, component, min(journal.sheet_no) AS other_sheet_no
FROM (FROM parts SEMI JOIN write_offs USING (sheet_no)) AS act
JOIN parts AS journal USING (machine_no, component)
WHERE act.date - journal.date BETWEEN -7 AND 31 AND journal.stop_key <> act.stop_key
    AND journal.sheet_no <> act.sheet_no AND act.has_quantity AND NOT act.planned
    AND (NOT journal.planned OR journal.quantity = act.quantity)
    AND journal.sheet_no NOT IN (FROM short_write_offs)
GROUP BY ALL;

INSERT INTO raised_doubts (code, model, share)
    SELECT
        'parts_in_two_logs', model,
        avg((stop_key IN (SELECT stop_key FROM written_off_twice))::INTEGER) AS share
    FROM joined_stops JOIN fleet USING (machine_no)
    WHERE NOT planned
    GROUP BY model HAVING share > 0;

INSERT INTO pending_notices (code, row_key, message)
    SELECT
        'parts_in_two_logs',
        min(row_key),
        message('doubts.parts_in_two_logs', {count: count(*), other: min(sheets.file)})
    FROM written_off_twice AS twice JOIN sheets ON sheets.sheet_no = other_sheet_no
    GROUP BY twice.sheet_no;
