-- One row per stock, model, survey, year and measure: the summary, fitted without that survey.
select stock, model, left_out, year, measure, estimate, unit, run_id
from history.assessment_refits
semi join history.current_assessments using (stock, run_id)
where left_out is not null
