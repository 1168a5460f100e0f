"""The kernel cache, tried on a toy kernel in a copy of `kernels/jit.py`'s surroundings."""

import hashlib
import os
import pickle
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT

SOURCES = {
    "search/ruin/scale.py": """
from toy.jit import kernel
from toy.search.routes.factor import factor

@kernel
def scale(value):
    return factor() * value
""",
    "search/routes/factor.py": """
from toy.jit import helper

@helper
def factor():
    return 3
""",
    "cuts/other.py": "",
    "model/segments.py": "",
}
CALL = """
from toy.search.ruin.scale import scale
print(*[scale(value) for value in {values}], sum(scale.stats.cache_misses.values()))
"""
# A new dispatcher knows nothing but the disk, as a new process does, and starts much sooner.
CALL_AFTER_EACH_DAMAGE = """
import pickle, sys
from toy.jit import kernel
from toy.search.ruin.scale import scale
path, damaged = pickle.load(open("damage", "rb"))
for content in damaged:
    path.write_bytes(content)
    for again in (kernel(scale.py_func), kernel(scale.py_func)):
        print(again(2), sum(again.stats.cache_misses.values()))
"""


def start(folder, code, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")} | variables
    command = [sys.executable, "-B", "-c", code]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def printed(process):
    output, _ = process.communicate()
    assert process.returncode == 0
    return output.strip()


def call(folder, *values, **variables):
    """Return the results of a new process, followed by the number of its compilations."""
    return printed(start(folder, CALL.format(values=values), **variables))


def entries(folder):
    return sorted(folder.rglob("*.nbc"))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    for name, text in SOURCES.items():
        (folder / "toy" / name).parent.mkdir(parents=True)
        (folder / "toy" / name).write_text(text)
    shutil.copy(ROOT / "kernels" / "jit.py", folder / "toy")
    assert call(folder, 2) == "6 1"
    return folder


@pytest.fixture
def warm(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def test_the_cache_outlasts_a_copy_and_a_change_to_another_top_folder(warm):
    (warm / "toy/cuts/other.py").write_text("changed = True")
    assert call(warm, 2) == "6 0"


@pytest.mark.parametrize(
    ("name", "result"), [("search/routes/factor.py", 14), ("jit.py", 6), ("model/segments.py", 6)]
)
def test_a_changed_source_is_compiled_again_and_replaces_the_old_entry(warm, name, result):
    source = warm / "toy" / name
    source.write_text(source.read_text().replace("return 3\n", "return 7\n") + "\n")
    assert call(warm, 2) == f"{result} 1"
    assert len(entries(warm)) == 1


def test_every_kind_of_damage_is_a_miss_and_is_mended(warm):
    (path,) = entries(warm)
    whole = path.read_bytes()
    in_machine_code = len(whole) // 3
    flipped = bytearray(whole)
    flipped[in_machine_code : in_machine_code + 64] = bytes(range(64))
    no_pickle = b"not a pickle"
    damaged = [
        b"",
        whole[:10],
        whole[:-1],
        bytes(len(whole)),
        whole + b"more",
        bytes(flipped),
        pickle.dumps("something else"),
        hashlib.sha256(path.name.encode() + no_pickle).digest() + no_pickle,
    ]
    (warm / "damage").write_bytes(pickle.dumps((path, damaged)))
    assert printed(start(warm, CALL_AFTER_EACH_DAMAGE)).split("\n") == ["6 1", "6 0"] * len(damaged)


def test_an_entry_that_can_be_neither_read_nor_written_does_no_harm(warm):
    (path,) = entries(warm)
    path.unlink()
    path.mkdir()
    assert call(warm, 2) == "6 1"
    assert list(path.parent.iterdir()) == [path]


def test_processes_with_other_signatures_and_cpus_fill_the_cache_at_once(warm):
    generic = {"NUMBA_CPU_NAME": "generic"}
    orders = [(0.5, {}), (0.5, {}), (1j, {}), (2, generic)]
    processes = [start(warm, CALL.format(values=[value]), **cpu) for value, cpu in orders]
    assert [printed(process).split()[0] for process in processes] == ["1.5", "1.5", "3j", "6"]
    assert len(entries(warm)) == 4
    assert call(warm, 2, 1j, 0.5) == "6 3j 1.5 0"
    assert call(warm, 2, **generic) == "6 0"


def test_bounds_checks_have_entries_of_their_own(warm):
    assert call(warm, 2, NUMBA_BOUNDSCHECK="1") == "6 1"
    assert len(entries(warm)) == 2


def read_only(test):
    """Return code under which Numba cannot write to the folders that pass a test of `dir`."""
    return f"""
import numba, tempfile
make_file = tempfile.TemporaryFile
def guarded(*arguments, dir, **keywords):
    if {test}:
        raise PermissionError
    return make_file(*arguments, dir=dir, **keywords)
tempfile.TemporaryFile = guarded
"""


def test_a_user_who_cannot_write_to_the_package_still_reads_its_cache(warm, tmp_path):
    code = read_only('dir.endswith("__pycache__")') + CALL.format(values=[2])
    assert printed(start(warm, code, XDG_CACHE_HOME=str(tmp_path))) == "6 0"
    assert sys.platform != "linux" or (tmp_path / "numba").is_dir()  # its own cache was chosen


def test_a_cache_is_read_where_nothing_can_be_written(warm):
    code = read_only(True) + CALL.format(values=[2, 0.5])
    asks = "from toy.jit import can_keep_kernels; print(can_keep_kernels())"
    assert printed(start(warm, code + asks)).split() == ["6", "1.5", "1", "False"]


@pytest.mark.parametrize("locked", ['"image" in dir', True])
def test_a_named_cache_is_read_when_it_is_read_only(warm, tmp_path, locked):
    named = {"NUMBA_CACHE_DIR": str(tmp_path / "image")}
    assert call(warm, 1j, **named) == "3j 1"
    assert printed(start(warm, read_only(locked) + CALL.format(values=[1j]), **named)) == "3j 0"
