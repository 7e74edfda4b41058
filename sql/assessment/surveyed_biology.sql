-- One row per stock, year and age that our own surveys weighed or staged: the mean of those surveys.
-- It is used where biology_at_age gives no value.
-- - weight_g: Mean weight of a fish, in grams.
-- - mature_share: Share of the fish that are mature.
select
    stock, year, age,
    avg(estimate) filter (where measure = 'weight') as weight_g,
    avg(estimate) filter (where measure = 'mature_share') as mature_share
from assessment.surveys
inner join results.survey_means_at_age using (survey, species)
group by all
