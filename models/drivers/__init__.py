"""Economic series by month and by area."""
