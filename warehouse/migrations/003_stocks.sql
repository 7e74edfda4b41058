-- Format 3: the parameters of each stock, which the cohort analysis and the recruitment models both read.
create table raw.stocks (
    species varchar not null,
    stock varchar,
    linf_mm double,
    k_per_year double,
    m_per_year double,
    t0_years double,
    winf_g double,
    maturity_age double,
    class_width_mm double,
    terminal_length_mm double,
    terminal_exploitation double,
    terminal_f double,
    terminal_se double,
    linf_se_mm double,
    k_se double,
    linf_k_correlation double,
    m_se double,
    weight_a double,
    weight_b double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_stocks as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.stocks;
