-- The logarithm of the number of ways to choose k things from n.
CREATE TEMP MACRO log_choices(n, k) AS lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1);

CREATE TEMP TABLE logged_parts AS
    SELECT
        family, model, component, list(DISTINCT cohort ORDER BY cohort) AS cohorts,
        count(DISTINCT date) AS n_days, min(date) AS first_date, max(date) AS last_date,
        max(removals.quantity) AS quantity,
        count(position) AS n_named, count(DISTINCT position) AS n_positions
    FROM removals JOIN machine_parts USING (part_no)
    GROUP BY family, model, component;

-- One name's lines all come before another's, which take over at once and at a like pace.
CREATE TEMP TABLE renamed AS
WITH parts AS (
    SELECT
        *, (last_date - first_date + 1) / n_days AS days_between,
        count(*) OVER (PARTITION BY model) AS n_parts
    FROM logged_parts WHERE n_days >= 3
)
SELECT old.component AS old_name, new.component AS new_name, new.first_date, new.n_days, old.cohorts || new.cohorts
FROM parts AS old JOIN parts AS new USING (model)
WHERE new.first_date - old.last_date BETWEEN 0 AND 365 + 3 * old.days_between
    AND new.days_between / old.days_between BETWEEN 1 / 5 AND 5 AND new.family <> old.family
    AND 2 * ln(old.n_parts - 1 + 1e-9) - log_choices(old.n_days + new.n_days, new.n_days) < $log_chance
QUALIFY row_number() OVER (PARTITION BY old.family ORDER BY new.n_days DESC, new.family) = 1
ORDER BY old.family;

-- So many removals would have named more positions, were there as many as the components say.
CREATE TEMP TABLE unused_positions AS
    SELECT family, quantity, n_positions, n_named, cohorts
    FROM logged_parts ANTI JOIN answered_quantities USING (model, component)
    WHERE CASE WHEN n_positions BETWEEN 1 AND 0.75 * quantity THEN
        log_choices(quantity, n_positions) + n_named * ln(n_positions / quantity) < $log_chance
    END
    ORDER BY family;
