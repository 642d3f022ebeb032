"""Economic drivers as unbroken months to the end of the horizon."""
