-- The same rows as tows.tow_sizes, under the name that earlier releases gave them.
select * from tows.tow_sizes
