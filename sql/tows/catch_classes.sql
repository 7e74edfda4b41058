-- One row per catch of a used dredge, and sex, age and length within it: those of tows.valid_classes that have an area.
select * exclude (is_swept) from tows.valid_classes
where is_swept
