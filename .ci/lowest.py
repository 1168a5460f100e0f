"""Prints pip constraints that hold each of the product's dependencies at its declared floor."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["cluster"], *extras["plots"]):
    floor = re.match(r"([\w.-]+)>=([\d.]+)[^;]*(;.*)?$", requirement)
    if floor is None:
        raise SystemExit(f"{requirement} declares no lowest version")
    print(f"{floor[1]}=={floor[2]}{floor[3] or ''}")
