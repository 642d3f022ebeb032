"""Running tasks: the keys of stored results, and the plain, Prefect and multi-process runners."""
