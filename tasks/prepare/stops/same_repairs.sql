-- The lines of a journal that a line of the accounts may repeat, as books.Candidate has them.
-- Parts are written off days after the repair, often at the month's end.
SELECT
    act.book_no, journal.book_no, act.row_key, journal.row_key, act.document, act.item,
    coalesce(act.families[1], act.item),
    act.date - journal.date AS days_later,
    coalesce(
        journal.cost > 0 AND least(
            abs(act.cost - journal.cost),
            abs(act.document_cost - journal.cost),
            abs(act.document_cost - journal.document_cost)
        ) < 0.5,
        false
    ) AS same_sum,
    list_has_any(act.families, journal.families) AS same_part,
    same_part AND coalesce(act.quantity, 1) = coalesce(journal.quantity, 1),
    act.is_routine, journal.planned, len(journal.families) > 0, act.model
FROM book_lines AS act JOIN book_lines AS journal USING (machine_no)
WHERE act.book_no < journal.book_no AND act.date - journal.date BETWEEN -7 AND 35
    AND [act.book_no, journal.book_no] IN (SELECT unnest($pairs::BIGINT[][]))
    AND (
        NOT $evident_only
        -- A log of services has the parts of a log of failures, at the same prices, by chance.
        OR if(act.kind = journal.kind, same_sum OR same_part OR days_later = 0, same_sum AND abs(days_later) <= 3)
    )
ORDER BY 1, 2, 3, 4;
