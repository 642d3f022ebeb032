-- The tables and views of a warehouse, with their grain.
select name, description
from (
    select table_name as name, comment as description, schema_name from duckdb_tables()
    union all
    select view_name, comment, schema_name from duckdb_views() where not internal
)
where schema_name = 'main'
order by name
