"""Fingerprints of what a run was given, by which a table of runs knows its rows."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import resources
from typing import Any

from pydantic_core import to_json

from matheur.runners.bench.table import digest_of
from matheur.validation import Record


class _LaterKey(Exception):
    """A record uses a key that a release did not have."""


def content_digest(*records: Record) -> str:
    """Leave out the defaults and sort the keys, so that a new key changes no digest."""
    contents = [record.model_dump(mode="json", exclude_defaults=True) for record in records]
    return digest_of(json.dumps(contents, sort_keys=True))


def released_digests(*records: Record) -> Iterator[str]:
    """Yield the digests in tables of versions 0.1.0 and 0.2.0, which spelt out all their keys."""
    releases = json.loads(resources.files(__package__).joinpath("released_keys.json").read_bytes())
    dumps = [(record, record.model_dump(mode="json")) for record in records]
    for keys in releases.values():
        with suppress(_LaterKey):
            spelt = (_with_keys(keys, record, dumped) for record, dumped in dumps)
            yield digest_of("".join(to_json(content).decode() for content in spelt))


def _with_keys(keys: Mapping[str, str], value: Any, dumped: Any) -> Any:
    """Return a value's dump with just those keys that each kind of record had, in their order."""
    if isinstance(value, tuple) and dumped and isinstance(value[0], Record):
        return [_with_keys(keys, *pair) for pair in zip(value, dumped, strict=True)]
    if not isinstance(value, Record):
        return dumped
    own = keys[type(value).__name__].split()
    if value.model_dump(exclude=set(own), exclude_defaults=True):
        raise _LaterKey
    return {key: _with_keys(keys, getattr(value, key), dumped[key]) for key in own}
