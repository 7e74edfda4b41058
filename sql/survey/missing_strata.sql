-- The same rows as tows.missing_strata, under the name that earlier releases gave them.
select * from tows.missing_strata
