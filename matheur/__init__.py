"""Plan production, stock and vehicle routes together.

`__init__.pyi` lists the public names. Each is imported on first use, so that checking a plan never
waits for Numba or HiGHS.
"""

from pathlib import Path

import lazy_loader

# In a checkout without symbolic links, as Git makes it on Windows, the links here are text files.
if Path(__file__).with_name("kernels").is_file():
    __path__.append(str(Path(__file__).parent.parent))

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
