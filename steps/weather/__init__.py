"""One territory's weather: its record, its normal and its warming trend, for sales and for load."""
