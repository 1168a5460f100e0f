"""Measurements. A refuted proof is an error in each, and in the processes that it starts."""

import os
import warnings

from matheur.errors import REFUTES

warnings.filterwarnings("error", REFUTES)
_others = filter(None, [os.environ.get("PYTHONWARNINGS")])
os.environ["PYTHONWARNINGS"] = ",".join([*_others, f"error:{REFUTES}"])
