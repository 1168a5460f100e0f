"""The palettes. Each kind of thing has its own, so that no colour means two things."""

# Strong colours, which show as thin lines on a map. A vehicle keeps one for its day.
ROUTES = (
    *("#0B5FB0", "#D1490B", "#00805E", "#B0268F", "#5B3FC4"),
    *("#7A4B12", "#008BA3", "#8A1538", "#5F7A00", "#14305A"),
)
# Paul Tol's light colours, which colour-blind readers can tell apart, and one more.
ITEMS = (
    *("#EECC66", "#99DDFF", "#FFAABB", "#BBCC33", "#C9B3E6"),
    *("#EE9977", "#77CCB3", "#77AADD", "#D9BF9E", "#DDDDDD"),
)
# Greys, for types of vehicle and for all else that is neither a route nor an item.
OTHERS = (
    *("#47525F", "#AEB8C4", "#76828F", "#222A33", "#D0D6DE"),
    *("#6B625A", "#BDB4AA", "#3D3731", "#948A80", "#E0DAD2"),
)
LIMITS = ("#B3261E", "#333333")
