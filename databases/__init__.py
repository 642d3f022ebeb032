"""A utility's own databases: extracting inputs from them, and loading releases into them."""
