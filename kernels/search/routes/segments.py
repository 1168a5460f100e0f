"""The model's clock, as the search compiles it, and its segments as records."""

from matheur.kernels.jit import inline
from matheur.kernels.model.segments import PARTS, Segment
from matheur.kernels.search.native.bundles import Record

for _part in PARTS:  # marked here, so that the model loads without Numba
    inline(_part)


@inline
def stored(record: Record) -> Segment:
    return Segment(
        record.duration, record.time_warp, record.earliest, record.latest, record.release
    )


@inline
def store(segment: Segment, record: Record) -> None:
    record.duration, record.time_warp = segment.duration, segment.time_warp
    record.earliest, record.latest = segment.earliest, segment.latest
    record.release = segment.release
