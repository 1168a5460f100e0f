"""The server from which a map takes its background."""

import re
from typing import NamedTuple

from matheur.errors import InputError
from matheur.instance import AnyInstance
from matheur.roads.places import require_globe

# The origin goes into the page's security policy, so it has only the characters of a host's name.
_ADDRESS = re.compile(r"(?i)(https?://[a-z0-9.-]+(?::\d{1,5})?)([/?][^\s#]*)?")
_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"


class TileServer(NamedTuple):
    template: str
    origin: str


def tile_server(url: str, instance: AnyInstance) -> TileServer:
    """Read a tile server's address, which gets the usual path if it has no placeholders."""
    require_globe(instance, "tiles")
    template = str(url).strip().replace("{s}", "a").replace("{r}", "")
    if not re.search(r"[{}?]|\.(png|jpe?g|webp)$", template):
        template = template.rstrip("/") + "/{z}/{x}/{y}.png"
    found = _ADDRESS.fullmatch(template)
    if not found or sorted(re.findall(r"\{[^}]*\}?", template)) != ["{x}", "{y}", "{z}"]:
        raise InputError(f"tiles: should be an address such as {_EXAMPLE}, with no password")
    return TileServer(template, found[1])
