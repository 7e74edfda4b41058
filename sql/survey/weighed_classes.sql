-- One row per catch of a used dredge, and age and length within it: its number, its weight and where that comes from.
select * exclude (is_swept, on_deck_kg) from survey.valid_classes
where is_swept
