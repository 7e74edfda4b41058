-- The numbers and tonnes of fish behind an acoustic survey's echoes.
select 1;
