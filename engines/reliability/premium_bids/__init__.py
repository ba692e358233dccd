"""What a generator should ask for a contract."""
