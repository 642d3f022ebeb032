"""Each class's equations for customers and sales, fitted and forecast."""
