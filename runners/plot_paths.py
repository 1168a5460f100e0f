"""Where a command may write a plot."""

import importlib.util
from pathlib import Path

from matheur.errors import InputError
from matheur.formats.files import require_writable


def require_plot_path(path: Path) -> None:
    """Raise before any work is done, unless a plot can be drawn and written there."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the extension should be .png, .svg or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("plot: needs Matplotlib: pip install 'matheur[plots]'")
    require_writable(path)
