"""One SQL file per table, view and audit."""
