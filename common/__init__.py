"""What every folder shares: errors, findings, names and the horizon."""
