-- One row per stock, model, peel, year and measure: the summary, fitted without each fleet's last years.
select stock, model, peel, year, measure, estimate, unit, run_id
from history.assessment_refits
semi join history.current_assessments using (stock, run_id)
where peel is not null
