-- The same rows as tows.gear_rows, under the name that earlier releases gave them.
select * from tows.gear_rows
