"""What every method is given: a budget, a ledger and the parts."""
