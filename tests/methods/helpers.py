"""What the tests of the methods share."""

import matheur


def solve(instance, method="auto", iterations=3000, **options):
    return matheur.solve(instance, method=method, iterations=iterations, workers=1, **options)
