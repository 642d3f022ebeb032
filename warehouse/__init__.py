"""Parquet, DuckDB and releases."""
