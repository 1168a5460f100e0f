"""The best quantities for given routes, as a minimum-cost flow."""
