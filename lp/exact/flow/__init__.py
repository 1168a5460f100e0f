"""The flow bound: one large LP that is solved roughly, and whose prices prove a bound exactly."""
