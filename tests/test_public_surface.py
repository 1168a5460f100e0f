"""A program that was written against an earlier release finds all that it used."""

import json

import pytest

from tests.helpers import ROOT, SAMPLES
from tests.public_surface import surface

RELEASES = sorted(SAMPLES.glob("public-surface-*.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_public_name_argument_and_flag_still_exists(release):
    promised = set(json.loads(release.read_text()))
    assert {"matheur.solve(time_limit=)", "$ matheur bench --seeds"} < promised
    gone = {name.removeprefix("matheur.") for name in promised - set(surface())}
    assert gone == {"Parameters.search.toll_share", "parameters.SearchParameters.toll_share"}
    assert "`toll_share`" in (ROOT / "CHANGELOG.md").read_text("utf-8")  # with its upgrade step
