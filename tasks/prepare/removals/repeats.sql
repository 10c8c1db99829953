-- Each removal with its position (from slots), and the rules for those that end no measured life.
CREATE TABLE removals AS
WITH placed AS (
    SELECT
        unplaced_removals.*, slot,
        -- A removal that opens the log only starts a life: the one that it ends was never watched.
        opens_in_mid_life AND usage = start_usage AS opens_log,
        (row_number() OVER (PARTITION BY part_no, slot, usage ORDER BY removal_no) - 1)
            * failed::INTEGER AS nth_repeat,
        -- Two failures on one day lie a third of its work apart, on average.
        if(has_reading, 0, day_usage) / 3 AS repeat_gap
    FROM unplaced_removals JOIN slots USING (removal_no) JOIN machine_parts USING (part_no)
)
-- With no work between two failures, the second is the same repair done again.
SELECT *, nth_repeat > 0 AND repeat_gap = 0 AS is_redone FROM placed;
