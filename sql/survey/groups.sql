-- The same rows as tows.groups, under the name that earlier releases gave them.
select * from tows.groups
