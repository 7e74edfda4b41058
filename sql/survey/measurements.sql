-- The same rows as tows.measurements, under the name that earlier releases gave them.
select * from tows.measurements
