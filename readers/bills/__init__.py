"""A row for each bill into monthly sales and a read schedule. No account number leaves this package."""
