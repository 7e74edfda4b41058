-- Format 15: what the report's maps and its charts of recruitment are drawn from.
create table history.survey_tow_densities (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    measure varchar not null,
    tow varchar not null,
    density double,
    run_id integer not null
);
comment on table history.survey_tow_densities is 'Every density at a tow ever published for a map.';
comment on column history.survey_tow_densities.survey is 'Name of the survey.';
comment on column history.survey_tow_densities.year is 'Year of the survey.';
comment on column history.survey_tow_densities.species is 'Code or name of the species.';
comment on column history.survey_tow_densities.measure is 'abundance or biomass.';
comment on column history.survey_tow_densities.tow is 'Identifier of the tow.';
comment on column history.survey_tow_densities.density is
'Individuals or tonnes per km²; NULL where the tow is left out of the estimate.';
comment on column history.survey_tow_densities.run_id is 'Number of the run in meta.runs.';

create table history.recruitment_predictors (
    stock varchar not null,
    term varchar not null,
    position integer not null,
    year integer not null,
    value double,
    log_ratio double,
    run_id integer not null
);
comment on table history.recruitment_predictors is 'Every value of a predictor of recruitment ever published.';
comment on column history.recruitment_predictors.stock is 'Name of the stock.';
comment on column history.recruitment_predictors.term is
'Effort in the first or second winter, or a term of the environment model without its abs().';
comment on column history.recruitment_predictors.position is 'Place of the term in the order of the model.';
comment on column history.recruitment_predictors.year is 'Year of birth of the year class.';
comment on column history.recruitment_predictors.value is 'Value of the predictor, in its own unit.';
comment on column history.recruitment_predictors.log_ratio is 'ln(recruits / spawning biomass) of the year class.';
comment on column history.recruitment_predictors.run_id is 'Number of the run in meta.runs.';
