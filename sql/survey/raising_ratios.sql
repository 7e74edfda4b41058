-- The same rows as tows.raising_ratios, under the name that earlier releases gave them.
select * from tows.raising_ratios
