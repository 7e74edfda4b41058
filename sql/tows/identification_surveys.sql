-- One row per survey that has acoustic samples and no survey_strata. Its tows only identify the echoes, so they need
-- no stratum or swept area, and give no estimate of their own.
select distinct survey from raw.acoustic_samples
anti join raw.survey_strata using (survey)
