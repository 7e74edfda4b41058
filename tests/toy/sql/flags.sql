-- One row per flag of this domain.
select 'invented' as flag, 'The nests are invented.' as meaning
