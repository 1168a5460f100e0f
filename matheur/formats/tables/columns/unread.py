"""Whether a column, a setting or a sheet that is not understood may change the plan."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from matheur.formats.tables.columns.headings import NAMING
from matheur.formats.tables.columns.totals_words import beside_total
from matheur.formats.tables.values import units
from matheur.formats.tables.values.cells import text
from matheur.formats.tables.values.dates import weekday_from
from matheur.formats.tables.values.grid import Grid, column_letters, heading, is_blank

if TYPE_CHECKING:
    from matheur.formats.tables.columns.table import Table

UNIT_HEADINGS = ("unit", "uom")  # of a column that gives the unit of the values in each row
INFO = "info"  # what a heading is said to mean, or starts with, to reach the drivers
IGNORED = "ignore"  # what a heading is said to mean, to leave it out


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# A heading that ends in one of these is for people.
_FOR_PEOPLE = _set(
    f"{IGNORED} note notes comment comments remark remarks instructions info help"
    " readme address addresses street town city county country postcode zip postal phone phones"
    " telephone tel mobile fax mail email contact contacts manager website url registration reg"
    " plate make model ean gtin barcode unnamed index company author"
    " province state person cover telefonnummer upc terms rep"
    " adresse strasse plz ort telefon bemerkung notiz adres plaats telefoon ville téléphone"
)
_IDENTIFYING = _set("name names id code ref reference description")
_NUMBERING = _set("no nr num number line")
_NUMBERED = _set(
    "account acc acct customer cust client debtor order invoice po house serial vat site shop store"
    " item"
)
_OF_THE_OFFICE = re.compile(
    "read me|credit limit|(unit|list|sales) price|(mot|tax) (due|expiry)"
    "|(read|counted|checked|entered|created|updated) by"
)
_OF_INVOICES = re.compile(
    "(order|entry|invoice|creation) date|created( on| at| date)?|ordered on"
    "|(order )?(line|pos)( no)?"
    "|((unit|net|gross|line|order|total) )*(price|value|amount|revenue)|line total|discount|vat"
    "|currency|(customer )?(po|purchase order)( no| number)?"
)
# Only these reach a driver: a word for the kind of text, after those that say whose it is.
_FOR_DRIVERS = re.compile(
    "((site|customer|client|shop|store|account|supplier|farm|station|plant|depot|terminal|warehouse"
    "|centre|center|vehicle|truck|driver|drivers|s|order|delivery|ship|to|contact|special|company"
    "|street|postal|post|zip|mobile|cell|for|the) )*"
    "(name|address|street|town|city|postcode|zip|(post|postal|zip) code|phone"
    "|telephone|tel|mobile|contact|person|notes?|comments?|remarks?|instructions?|driver|adresse"
    "|strasse|plz|ort|telefon|bemerkung|notiz|adres|plaats|telefoon|ville|téléphone)"
    "( (line|no|number|for|the|driver))*"
)
_WHOSE = re.compile(
    "^((site|customer|client|shop|store|account|supplier|farm|station|plant|depot|delivery|ship to"
    "|order|special) )+"
)
_SAID = re.compile(f"(?i)^{INFO} ?: ?")
# Words under these sort the rows into groups, which the plan has no use for.
_GROUPING = _set(
    "region area district territory zone place location chain banner brand group category family"
    " segment sector channel industry owner salesperson advisor driver colour color"
)
# These speak of a rule, whatever the cells under them hold.
_OF_RULES = _set(
    "depot plant warehouse terminal vehicle vehicles truck trucks status active frequency priority"
    " closed open day days hours window access restriction restrictions only unit uom"
    " temperature driver drivers holiday holidays closures product fuel grade"
)
_OF_SITES = _set("site customer client shop store tank farm")
_MARKS = _set(
    "yes no y n x true false ja nein oui non ✓ ✔ ✗ active inactive closed open suspended hold"
    " cancelled blocked daily weekly fortnightly monthly weekdays weekends am pm morning mornings"
    " afternoon afternoons"
)
_CALLED_OFF = re.compile(
    r"\W*(cancell?ed|closed|inactive|suspended|on (stop|hold)|do not (deliver|use)"
    r"|no deliver(y|ies)|(?-i:VOR)|off (the )?road|out of service)\b",
    re.IGNORECASE,
)
_SUMS = _set("week average avg mean")
_PARTS_OF_WEEK = _set("weekday weekdays weekend weekends")
# Plans and tables of runs, which may be written beside the tables of an instance.
_WRITTEN = (_set("route stop site"), _set("period from to truck count"), _set("instance seed"))


def _words(cell: object) -> list[str]:
    return re.findall(r"[^\W_]+|[✓✔✗]", str(cell)[:200].casefold())


def leave_out(table: "Table", index: int) -> None:
    """Keep a column for the drivers or pass over it, unless it may change the plan."""
    layout, title, place = table.layout, table.titles[index], table.header.place(index)
    cells, match = list(dict.fromkeys(table.filled(index))), layout.match(title)
    if layout.has_info and not table.book.is_lenient:
        typed = text(table.header.cell(index))
        said = _SAID.sub("", typed) if _SAID.match(typed) or heading(title) == INFO else None
        if (key := said or info_key(title, cells, layout.name)) is not None:
            table.info[index] = typed if key in table.info.values() else key
            return
    table.left_out.append(index)
    nouns = [word for word, key in layout.synonyms.items() if key in NAMING]
    # Only a customer's driver or product is a rule.
    nouns += ["driver", "product", "fuel", "grade"] * (layout.name != "sites")
    nouns = [noun for noun in nouns if (layout.name, noun) != ("orders", "driver")]
    names = is_for_people(title, nouns) or (match and match.column in NAMING)
    names = names or (
        layout.name == "orders" and bool(_OF_INVOICES.fullmatch(heading(title).replace("_", " ")))
    )
    is_a_sum = beside_total(str(title)) is not None or heading(title) in _SUMS
    if hint := next(_rules_in(cells, layout.name), "") * (_words(title)[-1:] != [IGNORED]):
        table.book.not_understood(place, layout.name, table.header.cell(index), hint)
    elif not cells or names or (heading(title) in UNIT_HEADINGS and layout.name):
        return
    elif is_a_sum and layout.across and "quantity" not in table.columns:
        table.book.warn("totals-left-out", place, "is a column of totals, and is left out")
    elif match and match.column == "date" and not table.book.is_lenient:
        # No row to paste is offered, since that would pick the date for the planner.
        cure = f'add "({IGNORED})" to the heading of the one that does not count'
        table.book.complain(f"{place}: is a second column of dates; {cure}")
    elif may_matter(title, cells, nouns) or not _only_groups(title, nouns, layout.columns):
        table.book.not_understood(place, layout.name, table.header.cell(index), _hint(table, title))
    else:
        table.groups.append(index)
        table.book.warn("unknown-column", place, "unknown column, which is left out")


def info_key(title: object, cells: Sequence[Any], table: str) -> str | None:
    """Return the key for a column of names, addresses, phones or notes, if none seems a rule."""
    words = " ".join(_words(title))
    is_a_rule = table in ("sites", "orders") and words in ("driver", "driver name")
    if is_a_rule or not _FOR_DRIVERS.fullmatch(re.sub(r" ?\d", "", words)):
        return None
    return None if any(_rules_in(cells, table)) else _WHOSE.sub("", words)


def _rules_in(notes: Sequence[Any], table: str) -> Iterator[str]:
    """Yield a hint for each note which says that its row does not count, or not always."""
    for note in (note for note in notes if isinstance(note, str)):
        if _CALLED_OFF.match(note[:200]):
            yield f'it says "{note:.40}", so delete that row if it does not count'
        elif table in ("plant", "sites", "fleet", "drivers", "orders") and states_a_rule(note):
            yield f'it says "{note:.40}"; state that in the columns, and then take it out'


def _hint(table: "Table", title: Any) -> str:
    """Say how much of a heading is understood, or else what it could mean."""
    if (match := table.layout.match(title)) and match.column in table.columns:
        return f"column {column_letters(table.columns[match.column])} is the {match.column}"
    for name, rest in units.splits(str(title)):
        if rest and (found := table.layout.called(name)) and found[1] not in NAMING:
            said = " ".join(word for word in rest if word != "(").replace("/", "per")
            return f'"{said}" is no unit of {found[1]}, so restate the values without it'
    keys = [key for key in table.layout.columns if key not in (*table.columns, *NAMING)]
    return misspelt(heading(title), keys) or f"it could mean {', '.join(keys)}" * bool(keys)


def misspelt(name: str, known: Collection[str]) -> str:
    """Ask whether a name is a slip of the pen, if it is that close to a known one."""
    nearest = difflib.get_close_matches(name, sorted(known), n=1, cutoff=0.8)
    return f'did you mean "{nearest[0]}"?' if nearest else ""


def is_for_people(title: object, own_nouns: Collection[str] = ()) -> bool:
    """Whether a heading announces names, addresses, notes or the like."""
    bare = re.sub(r"\d|(?<=name) of .*", "", str(title).casefold())
    if not (words := _words(bare)):
        return bare.strip() == "#"
    bare = bare.replace("#", " no")
    if words[-1] in _FOR_PEOPLE or _OF_THE_OFFICE.fullmatch(" ".join(words)):
        return True
    words = _words(heading(bare)) or words  # "Notes (internal)"
    if words[-1] in _NUMBERING and len(words) > 1:
        return words[-2] in _NUMBERED or words[-2] in _FOR_PEOPLE
    if words[-1] in _IDENTIFYING:
        return _OF_RULES.difference(own_nouns).isdisjoint(words)
    return words[-1] in _FOR_PEOPLE


def _only_groups(title: object, own_nouns: Collection[str], columns: Collection[str]) -> bool:
    """Whether a heading announces a region, a chain, the type of the rows or the like."""
    words = _words(heading(title))
    is_type = words[-1:] == ["type"] and all(word in own_nouns for word in words[:-1])
    return (is_type and "id" in columns) or not _GROUPING.isdisjoint(words[-1:])


def may_matter(title: object, cells: Sequence[Any], own_nouns: Collection[str] = ()) -> bool:
    """Whether a column speaks of a rule, or holds numbers, dates, days, times or marks."""
    if not cells or is_for_people(title, own_nouns):
        return False
    ruled = not _OF_RULES.difference(own_nouns).isdisjoint(_words(title))
    return ruled or any(map(_is_data, cells))


def states_a_rule(remark: object) -> bool:
    """Whether a title or a note limits the days, or says that levels are the room that is left."""
    words = _words(remark)
    days = (w for w in words if len(w) > 2 and (weekday_from(w) or w in _PARTS_OF_WEEK))
    limits = not _set("only except no not closed").isdisjoint(words) and any(days)
    return limits or bool(re.search("ullage|outage|free (space|capacity)", " ".join(words)))


def _is_data(cell: Any) -> bool:
    if not isinstance(cell, str) or re.search(r"\d", cell):
        return True
    words = _words(cell)
    days = list(filter(weekday_from, words))
    named = len(days) == len(words) > 0 or any(len(day) > 2 for day in days)  # not "we" or "do"
    return named or (len(words) < 3 and not _MARKS.isdisjoint(words))


def sheet_may_matter(grid: Grid) -> bool:
    titles, *rows = [row for row in grid.rows if not all(map(is_blank, row))] or [[]]
    if is_for_people(grid.name) or any(keys <= set(titles) for keys in _WRITTEN):
        return False
    for title, *cells in zip_longest(titles, *rows):
        filled = [cell for cell in cells if not is_blank(cell)]
        if filled and heading(title) in _OF_SITES:
            return True
        if may_matter(title, filled) or (not is_blank(title) and _is_data(title) and not rows):
            return True
    return bool(rows) and not _OF_RULES.isdisjoint(_words(grid.name))
