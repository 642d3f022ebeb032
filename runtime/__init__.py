"""Starting Prefect: its server, the launch of a flow, and `loadbook serve`."""
