"""The default model, and what is particular to billed sales."""
