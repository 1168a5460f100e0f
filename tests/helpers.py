"""Small things that the tests of files and commands share."""

import io
import subprocess
import sys
from contextlib import redirect_stderr
from pathlib import Path

import pytest
from click.testing import CliRunner

import matheur
from matheur.runners.cli import cli

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"


def run(*arguments):
    """Run a command in this process. A traceback fails the test."""
    return CliRunner().invoke(cli, [str(word) for word in arguments], catch_exceptions=False)


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(call, *arguments, **keywords):
    """Return the message of the `InputError` that a call must raise."""
    with pytest.raises(matheur.InputError) as raised:
        call(*arguments, **keywords)
    return str(raised.value)


def early_refusal(instance, **keywords):
    """Return why a solve is refused before it begins, which is when it would name its limit."""
    with redirect_stderr(io.StringIO()) as progress:
        message = refusal(matheur.solve, instance, quiet=False, **keywords)
    assert not progress.getvalue()
    return message


def stated(instance):
    """Return an instance's values, with the defaults filled in."""
    return instance.model_dump()


def shops(*sites, periods=1, van=None, **fields):
    """Sites A, B, ... 5 away from a plant that can make anything at no cost."""
    named = [{"id": chr(65 + n), "x": 3, "y": 4, **site} for n, site in enumerate(sites)]
    usual = {"production": {}, "plant": {"x": 0, "y": 0}, "fleet": [{"id": "van", **(van or {})}]}
    return matheur.Instance(periods=periods, sites=named, **usual | fields)


def route(period, vehicle="van", item="product", **quantities):
    stops = [{"site": site, "quantities": {item: q}} for site, q in quantities.items()]
    return {"period": period, "vehicle": vehicle, "stops": stops}


def lot(period, quantity, item="product"):
    return {"period": period, "item": item, "quantity": quantity}
