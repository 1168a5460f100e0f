"""The plants' lots, stocks and prices."""
