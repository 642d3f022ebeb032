"""What hourly history says about load and weather, shared by all scenarios."""
