create table if not exists history.nests (
    beach varchar, year integer, measure varchar, estimate double, unit varchar, se double, cv double,
    ci_low double, ci_high double, ci_level double, ci_method varchar, n integer, flags varchar[], run_id integer
);
