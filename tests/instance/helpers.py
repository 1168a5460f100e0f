"""What these tests share."""

HERE = {"x": 0, "y": 0}
NORTH, SOUTH = HERE | {"id": "north"}, HERE | {"id": "south"}
SEVERAL = {"plant": None, "production": None, "plants": [NORTH, SOUTH], "van": {"plant": "north"}}
