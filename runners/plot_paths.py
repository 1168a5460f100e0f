"""Where a command may write a plot, and writing it there."""

import importlib.util
import io
from pathlib import Path
from typing import Any

from matheur.errors import InputError
from matheur.formats.overwriting import require_writable, write_file


def require_plot_path(path: Path) -> None:
    """Raise before any work is done, unless a plot can be drawn and written there."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the extension should be .png, .svg or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("plot: needs Matplotlib: pip install 'matheur[plots]'")
    require_writable(path)


def write_plot(figure: Any, path: Path, *, force: bool) -> None:
    data = io.BytesIO()
    figure.savefig(data, format=path.suffix[1:].lower())
    write_file(path, data.getvalue(), force=force)
