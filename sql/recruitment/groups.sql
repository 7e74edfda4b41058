-- One row per stock with a series, or with numbers at age and a linked survey: what is computed, or held back, as one.
-- - group_key: The stock as a list.
with recorded as (
    select stock from raw.recruitment_series
    union
    select stock from raw.stock_at_age
    semi join recruitment.survey_links using (stock)
)

select stock, [stock] as group_key
from recorded
