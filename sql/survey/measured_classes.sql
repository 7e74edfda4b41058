-- The same rows as tows.measured_classes, under the name that earlier releases gave them.
select * from tows.measured_classes
