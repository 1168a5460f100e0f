"""What a record's `info` says to people: a name, an address, and notes."""

import re
from typing import Any, NamedTuple
from urllib.parse import quote

# The keys are a planner's own headings, such as "Customer name" or "Delivery address".
_NAME = re.compile(r"(?i)(?!contact|sales|item|product)(.*[ _])?name|customer|driver")
_ADDRESS = re.compile(r"(?i)(?!e-?mail).*(address|street|post(al)?[ _]?code|\bzip|\btown|\bcity)")
_NOTE = re.compile(r"(?i)(.*[ _])?(note|comment|remark)s?")
_PHONE = re.compile(r"\+?[\d ()./-]{5,}")


class Note(NamedTuple):
    label: str
    text: str

    @property
    def phone(self) -> str:
        """The digits to dial, if it is a phone number."""
        is_one = re.search("(?i)phone|mobile", self.label) and _PHONE.fullmatch(self.text)
        return re.sub(r"\(0\)|[^+\d]", "", self.text) if is_one else ""

    def __str__(self) -> str:
        return f"{self.label}: {self.text}" if self.label else self.text


class Info(NamedTuple):
    name: str = ""
    address: str = ""
    notes: tuple[Note, ...] = ()

    def or_that_of(self, other: "Info") -> "Info":
        return Info(self.name or other.name, self.address or other.address, self.notes)

    def beyond(self, other: "Info") -> list[Note]:
        """Return all that this says, but for a name and an address that the other has too."""
        own = (mine for mine, theirs in zip(self[:2], other[:2], strict=True) if mine != theirs)
        return [*(Note("", text) for text in own if text), *self.notes]


def info_of(record: Any) -> Info:
    name, address, notes = "", [], []
    for key, text in record.info.items():
        if not text.strip():
            continue
        if not name and _NAME.fullmatch(key.strip()):
            name = text
        elif _NOTE.fullmatch(key.strip()):
            notes.append(Note("", text))
        elif _ADDRESS.match(key):
            address.append(text)
        else:
            notes.append(Note(key[:1].upper() + key[1:], text))
    return Info(name, ", ".join(address), tuple(notes))


def geo_link(place: Any, address: str) -> str:
    """Return a link that opens a phone's map, if there is something to look up."""
    if place.lat is None or place.lon is None:
        return address and f"geo:0,0?q={quote(address, safe='', errors='replace')}"
    point = f"{place.lat:.6f},{place.lon - 360 * (place.lon > 180):.6f}"
    return f"geo:{point}?q={point}"  # without the query, Android sets no pin
