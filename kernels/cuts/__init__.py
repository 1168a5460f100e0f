"""Cut separation."""
