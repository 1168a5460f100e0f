"""Time, memory and speed on large instances of the `realistic` family.

python -m benchmarks.scale sizes|pace|settling|workers|orders
"""

import resource

import click

import matheur
from benchmarks.common import header, row, solve, steps_a_second, warm_up


def realistic(
    sites: int, periods: int = 14, items: int = 1, rules: bool = False
) -> matheur.Instance:
    size = {"sites": sites, "periods": periods, "items": items}
    name = f"{sites:,} x {periods}" + f", {items} items" * (items > 1) + ", with rules" * rules
    return matheur.generate("realistic", rules=rules, seed=2, **size).replace(name=name)


def assembly(sites: int) -> matheur.Instance:
    instance = matheur.generate("assembly", sites=sites, items=10, seed=2)
    return instance.replace(name=f"Assembly, {sites:,} x {instance.periods}, 10 items")


def sizes() -> None:
    """From small to large, since a process has only one peak of memory."""
    header("Sites x periods", "Limit (s)", "First plan (s)", "Ended (s)", "Cost", "Memory (MB)")
    for size, limit in ((200, 365), 30), ((500, 14, 10), 20), ((2000,), 20), ((10_000, 7), 60):
        result = solve(realistic(*size), limit)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        times = f"{result.history[0].seconds:.1f}", f"{result.seconds:.1f}"
        row(result.instance.name, limit, *times, f"{result.cost:,.0f}", f"{peak:,}")


def pace() -> None:
    header("Small", "Steps a second", "Large", "Steps a second", "Ratio")
    for pair in (
        (realistic(200), realistic(2000)),
        (realistic(50, items=10), realistic(500, items=10)),
        (assembly(50), assembly(500)),
    ):
        small, large = (steps_a_second(solve(instance, 15)) for instance in pair)
        row(pair[0].name, f"{small:,.0f}", pair[1].name, f"{large:,.0f}", f"{large / small:.2f}")


def settling() -> None:
    header("Sites x periods", "20 s", "120 s", "% above")
    for instance in realistic(2000), realistic(2000, rules=True), realistic(500, items=10):
        early, late = (solve(instance, seconds).cost for seconds in (20, 120))
        row(instance.name, f"{early:,.0f}", f"{late:,.0f}", f"{100 * (early / late - 1):.2f}")


def workers() -> None:
    """Needs two free cores."""
    header("Sites x periods", "One worker, 60 s", "Two workers, 33 s", "% above")
    for instance in realistic(2000), realistic(2000, rules=True), realistic(4000, 7):
        one, two = solve(instance, 60).cost, solve(instance, 33, workers=2).cost
        row(instance.name, f"{one:,.0f}", f"{two:,.0f}", f"{100 * (two / one - 1):.2f}")


def orders() -> None:
    rules = dict.fromkeys(("windows", "breaks", "returns"), True)
    instance = matheur.generate("realistic", sites=1250, periods=5, orders=1, **rules)
    header("Orders", "Limit (s)", "First plan (s)", "Cost", "Steps a second")
    for limit in 5, 30, 180:
        result = solve(instance, limit)
        figures = f"{result.cost:,.0f}", f"{steps_a_second(result):,.0f}"
        row(len(instance.orders), limit, result.history[0].seconds, *figures)


TABLES = {table.__name__: table for table in (sizes, pace, settling, workers, orders)}


@click.command()
@click.argument("table", type=click.Choice(list(TABLES)))
def main(table: str) -> None:
    warm_up()
    TABLES[table]()


if __name__ == "__main__":
    main()
