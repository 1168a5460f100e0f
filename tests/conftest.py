"""A refuted proof fails every test, also where a child process or a cluster's worker solves."""

import benchmarks  # noqa: F401
