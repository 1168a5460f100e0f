"""The cells of a planner's own tables that change when the instance is rolled forward."""

from collections.abc import Iterator

from matheur.formats.tables.files.patching import Edits
from matheur.formats.tables.instances.reading import Reading
from matheur.formats.tables.revising.orders import move_orders
from matheur.formats.tables.revising.periods import Rollover
from matheur.formats.tables.revising.sheets import Revision
from matheur.formats.tables.revising.stocks import add_arrivals, recount_fleet, restock
from matheur.instance import AnyInstance, Instance


def rolling_edits(reading: Reading, rolled: AnyInstance, over: int) -> Iterator[Edits]:
    """Yield what may turn the tables into `rolled`, which starts `over` periods later.

    If moving the periods is not enough, as after a breakdown, the vehicles are counted anew.
    """
    revision = Revision(reading, rolled)
    Rollover(revision, reading.calendar, over).apply(reading.settings)
    restock(revision)
    if reading.order_book:
        move_orders(revision, reading.order_book.entries, reading.calendar, over)
    if isinstance(rolled, Instance) and rolled.lanes:
        add_arrivals(revision, over)
    yield revision.edits
    if isinstance(rolled, Instance):
        for days_off_suffice in (True, False) if reading.resting else (False,):
            recount_fleet(revision, days_off_suffice=days_off_suffice)
            yield revision.edits
