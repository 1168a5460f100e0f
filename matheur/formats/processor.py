"""The processor's model, which the DIMACS verifier looks up in PassMark's list."""

import platform
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

# What a processor says of itself beyond the name in that list.
_TRIMMINGS = re.compile(
    r"\((?:R|TM)\)|^\d+th Gen |\bCPU\b| \w+-Core Processor.*| (?:with|w/) Radeon.*", re.IGNORECASE
)


def processor_model() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if name := listed_name(_brand()):
            return name
    return platform.machine() or "unknown"


def listed_name(brand: str) -> str:
    return " ".join(_TRIMMINGS.sub("", brand.strip()).split())


def _brand() -> str:
    if sys.platform == "win32":
        import winreg

        path = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path) as key:
            return str(winreg.QueryValueEx(key, "ProcessorNameString")[0])
    if sys.platform == "darwin":
        command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.check_output(command, text=True)
    found = re.search(r"^model name\s*:(.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else ""
