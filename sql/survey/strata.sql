-- The same rows as tows.strata, under the name that earlier releases gave them.
select * from tows.strata
