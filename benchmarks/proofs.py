"""Each kind of bound, and each claim of infeasibility, against the best plan of seeded instances.

python -m benchmarks.proofs FIRST COUNT [PART]... [--sites 7 12] [--seconds S]
"""

import math
import time
import traceback
from collections import Counter
from collections.abc import Iterable

import click

from benchmarks.common import header, row
from tests.proofs_alone import PARTS, Audit, case, counting_claims, truckload_claims

_OTHERS = {"terms": counting_claims, "truckload": truckload_claims}


def claims_of(seed: int, sites: int, parts: Iterable[str]) -> dict:
    audited = [part for part in parts if part in PARTS]
    claims = Audit(*case(seed, sites), seed).claims(audited) if audited else {}
    for part in _OTHERS.keys() & parts:
        claims |= _OTHERS[part](seed, sites)
    return claims


@click.command()
@click.argument("first", type=int)
@click.argument("count", type=int)
@click.argument("parts", type=click.Choice([*PARTS, *_OTHERS]), nargs=-1)
@click.option("--sites", type=(int, int), default=(7, 12), help="The fewest and the most.")
@click.option("--seconds", default=math.inf, help="Begin no instance after so long.")
def main(
    first: int, count: int, parts: tuple[str, ...], sites: tuple[int, int], seconds: float
) -> None:
    """Print each false proof, and how often each kind was tried and met the plan's cost."""
    tried, met, wrong = Counter[str](), Counter[str](), Counter[str]()
    deadline = time.monotonic() + seconds
    for seed in range(first, first + count):
        if time.monotonic() > deadline:
            break
        size = sites[0] + seed % (sites[1] - sites[0] + 1)
        try:
            claims = claims_of(seed, size, parts or (*PARTS, *_OTHERS))
        except Exception:
            click.echo(f"FAILED: seed {seed}, {size} sites: {traceback.format_exc(-2)}")
            wrong["error"] += 1
            continue
        for kind, claim in claims.items():
            tried[kind] += 1
            met[kind] += claim.bound > 0.999 * claim.cost
            if claim.is_false:
                wrong[kind] += 1
                click.echo(f"WRONG: seed {seed}, {size} sites, {kind}: {claim}")
    header("Kind", "Tried", "Within 0.1%", "Wrong")
    for kind in sorted(tried):
        row(kind, tried[kind], met[kind], wrong[kind])
    if wrong:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
