"""Each step of a run as a plain function: settings and frames in, tables and findings out."""
