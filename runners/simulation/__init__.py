"""`matheur.simulate`: plan, carry out, roll on, and repeat."""
