"""The sections of a page. Each is a function of one territory, and gives nothing where it has no data."""
