"""The branch-and-cut tree: its nodes, its LP, and when it cuts and branches."""
