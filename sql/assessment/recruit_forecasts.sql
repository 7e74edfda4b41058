-- One row per stock, recruitment model and year class that it forecasts. The settings say whether one is used.
select stock, model, year, estimate, cv from results.recruitment_forecast
