"""The one crossing between instances and plans, and the plain arrays that solvers see."""
