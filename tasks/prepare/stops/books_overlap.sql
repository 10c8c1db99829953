-- How many lines each of two books has in the time that both cover, and the accounts in all.
WITH spans AS (
    SELECT max(first_date) AS since, min(last_date) AS until
    FROM (
        SELECT min(date) - if(book_no = $accounts, 31, 3) AS first_date, max(date) + 3 AS last_date
        FROM book_lines WHERE book_no IN ($accounts, $journal) GROUP BY book_no
    )
)
SELECT
    count(*) FILTER (book_no = $accounts AND date BETWEEN since AND until),
    count(*) FILTER (book_no = $journal AND date BETWEEN since AND until),
    count(*) FILTER (book_no = $accounts)
FROM book_lines, spans;
