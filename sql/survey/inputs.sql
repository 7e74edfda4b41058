-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
with needed as (
    select group_key, table_name, scope from survey.record_inputs
    union
    select group_key, 'specimens', [species, coalesce(stock, ''), year::varchar]
    from counted.specimens
    inner join tows.groups using (survey, year, species)
    union all
    select [survey, year::varchar, species], 'weight', [species] from survey.weight_needs
    where species in (
        select species from counted.specimens
        where length_mm is not null and weight_g is not null and count != 0
    )
)

select * from needed
where group_key[1] not in (select survey from tows.identification_surveys)
