"""What one cell holds: numbers, dates, times and units, as people spell them."""
