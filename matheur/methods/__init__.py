"""The methods that make plans. Each is a function of a `Run`."""
