"""An order book: its columns, its dates, and its lines joined into orders."""
