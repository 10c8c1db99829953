-- One row a part, over the models that share it and still have machines in service.
WITH forecasts AS (
    -- A family's forecast, brought from its horizon to a year.
    SELECT
        family,
        bool_and(status = 'ok' AND expected_failures IS NOT NULL) AS is_sound,
        sum(expected_failures * to_a_year ORDER BY cohort) AS failures,
        sum(expected_planned * to_a_year ORDER BY cohort) AS planned,
        max(factor) AS factor,
        min(note) FILTER (list_contains($doubts::VARCHAR[], status)) AS doubt
    FROM spares_forecast
    JOIN (
        SELECT cohort, family, sum(quantity * yearly_usage ORDER BY machine_no) AS yearly_usage
        FROM machine_parts JOIN machine_usage USING (machine_no, unit) WHERE in_service GROUP BY ALL
    ) USING (cohort)
    LEFT JOIN year_effects USING (cohort)
    CROSS JOIN LATERAL (SELECT yearly_usage / nullif(horizon * parts_in_service, 0) AS to_a_year)
    GROUP BY family
), members AS (
    SELECT
        part_terms.*, part_use.* EXCLUDE (family, model, component), mtbf_hours, doubt,
        model_variation,
        positions * yearly_hours * coalesce(factor, 1) AS hours_ahead,
        coalesce(is_sound AND failures IS NOT NULL AND failed > 0, false) AS by_model,
        -- A repair takes no part, and a set that comes off at a failure takes more than one.
        failures * pieces / nullif(failed, 0) AS by_model_pieces,
        coalesce(
            greatest(planned - coalesce(failures * sound / nullif(failed, 0), 0), planned * 0),
            planned_a_year
        ) AS planned_use
    FROM part_terms
    JOIN part_use USING (family, model, component)
    JOIN (SELECT model, sum(hours ORDER BY month) AS yearly_hours FROM model_pace GROUP BY ALL) USING (model)
    LEFT JOIN catalogue USING (model, component)
    LEFT JOIN forecasts USING (family)
    LEFT JOIN (SELECT model, max(model_variation) AS model_variation FROM year_effects GROUP BY ALL) USING (model)
    WHERE component_type <> 'assembly'
), pace AS (
    SELECT part, list(hours ORDER BY month) AS hours, list(squares ORDER BY month) AS monthly_squares
    FROM (
        SELECT
            part, month,
            sum(positions * hours ORDER BY family) AS hours,
            sum(positions * model_pace.squares ORDER BY family) AS squares
        FROM members JOIN model_pace USING (model) GROUP BY part, month
    )
    GROUP BY part
), parts AS (
    SELECT
        part,
        first(COLUMNS('^(part_number|component|component_type|listed_quantity|order_unit)$') ORDER BY family),
        first(COLUMNS('^(unit_price|currency|price_source|lead_days|lead_source)$') ORDER BY family),
        first(COLUMNS('^(on_hand|on_order|most)$') ORDER BY family),
        string_agg(DISTINCT nullif(model, 'unknown'), '; ' ORDER BY nullif(model, 'unknown')) AS models,
        sum(COLUMNS('^(watched_hours|pieces|squares|planned_use)$') ORDER BY family),
        sum(COLUMNS('^(used_last_year|most_in_a_year)$'))::BIGINT,
        bool_or(has_quantities) AS has_quantities,
        min(nullif(mtbf_hours, 0)) AS mtbf_hours,
        min(doubt) AS doubt,
        bool_or(by_model) AS by_model,
        sum(if(by_model, by_model_pieces, 0) ORDER BY family) AS by_model_pieces,
        sum(if(by_model, 0, hours_ahead) ORDER BY family) AS by_rate_hours,
        coalesce(max(model_variation), $usual_variation) AS year_variation
    FROM members GROUP BY part
)
FROM parts JOIN pace USING (part) ORDER BY part;
