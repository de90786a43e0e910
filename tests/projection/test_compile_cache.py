"""Whatever happens to the cache of compiled code costs time, and never a result."""

import inspect
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from full_disk import files_limited_to
from helpers import PAPERS, ROOT, refused

import cdc
from projection.compiling import jit
from projection.engine import Threads


def doubled(number):
    return 2 * number


def with_zeros_in_the_machine_code(content):
    # The marks of object code on Linux and macOS. Windows has none, and gets the file's middle.
    start = max(content.find(b"\x7fELF"), content.find(b"\xcf\xfa\xed\xfe"))
    place = start + 64 if start >= 0 else len(content) // 2
    return content[:place] + bytes(512) + content[place + 512 :]


DAMAGE = {
    "empty": lambda content: b"",
    "cut in the checksum": lambda content: content[:10],
    "cut in the data": lambda content: content[: len(content) // 2],
    "zeros in the machine code": with_zeros_in_the_machine_code,
}


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def comes_from_the_cache(folder):
    """Calls the function as a new process would, and checks its result."""
    function = jit(doubled, folder)
    assert function(21) == 42
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, caplog, damage):
    assert not comes_from_the_cache(tmp_path)
    assert comes_from_the_cache(tmp_path)
    for file in files_in(tmp_path):
        file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert not comes_from_the_cache(tmp_path)
    assert "is damaged" in caplog.text
    assert comes_from_the_cache(tmp_path)


def test_a_full_disk_only_keeps_the_code_from_being_saved(tmp_path, caplog):
    with files_limited_to(1000):
        assert not comes_from_the_cache(tmp_path)
    assert "File too large" in caplog.text
    assert files_in(tmp_path) == []


def test_code_for_other_types_is_never_loaded(tmp_path):
    jit(doubled, tmp_path)(21)
    (for_integers,) = files_in(tmp_path)
    jit(doubled, tmp_path)(0.25)
    (for_floats,) = set(files_in(tmp_path)) - {for_integers}
    for_floats.write_bytes(for_integers.read_bytes())
    assert jit(doubled, tmp_path)(0.25) == 0.5


def with_arrays_and_hashes(count):
    if count < 0:
        raise ValueError("negative")
    return np.sort(np.exp(-np.arange(count)))[-1] + len({"a", "b", str(count)})


@pytest.mark.slow
def test_a_new_process_runs_kept_code_without_loading_the_compiler(tmp_path):
    (tmp_path / "own.py").write_text(
        f"import numpy as np\n{inspect.getsource(with_arrays_and_hashes)}"
    )
    script = (
        "import pathlib, sys, own; from projection.compiling import jit;"
        "function = jit(own.with_arrays_and_hashes, pathlib.Path('cache').resolve());"
        "print(function(3), 'numba.np.linalg' in sys.modules); function(-1)"
    )
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(ROOT)}, "text": True}
    for printed in ("4.0 True\n", "4.0 False\n"):
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, **options)
        assert done.stdout == printed
        assert done.stderr.endswith("ValueError: negative\n")


@pytest.mark.slow
def test_processes_that_fill_one_cache_at_once_leave_it_whole(tmp_path):
    script = (
        "import pathlib, sys, numpy; from projection.compiling import jit;"
        "from test_compile_cache import doubled;"
        "function = jit(doubled, pathlib.Path(sys.argv[1])); print('ready', flush=True); input();"
        "print(function(getattr(numpy, sys.argv[2])(21)))"
    )
    types = ["int64", "int64", "float64"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-c", script, tmp_path, name],
            cwd=Path(__file__).parent,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for name in types
    ]
    for process in processes:
        assert process.stdout.readline() == "ready\n"
    for process in processes:
        print(file=process.stdin, flush=True)
    assert [process.communicate()[0] for process in processes] == ["42\n", "42\n", "42.0\n"]
    function = jit(doubled, tmp_path)
    assert function(np.int64(21)) == 42
    assert function(np.float64(0.25)) == 0.5
    assert not function.stats.cache_misses


@pytest.mark.slow
def test_a_study_gives_the_same_figures_after_its_machine_code_is_damaged(tmp_path):
    script = "import cdc, sys; print(cdc.paths(sys.argv[1], years=3).to_csv())"
    command = [sys.executable, "-c", script, PAPERS / "lucas-smith-individual.toml"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}

    def study():
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)

    first = study()
    (file,) = files_in(tmp_path)
    file.write_bytes(with_zeros_in_the_machine_code(file.read_bytes()))
    second = study()
    assert second.stdout == first.stdout
    assert "is damaged" in second.stderr
    mended = file.stat().st_mtime_ns
    assert study().stdout == first.stdout
    assert file.stat().st_mtime_ns == mended


@pytest.mark.parametrize("value", ["many", "0", "-2", "1.5", " "])
@pytest.mark.parametrize("threads", [None, 2])
def test_a_bad_number_of_threads_in_the_environment_is_refused(monkeypatch, value, threads):
    monkeypatch.setenv("NUMBA_NUM_THREADS", value)
    with refused("bad-argument", "NUMBA_NUM_THREADS", repr(value)):
        cdc.project(PAPERS / "goecke-2018.toml", years=1, scenarios=1, threads=threads)


def test_the_environment_gives_the_number_of_threads_unless_the_caller_does(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "7")
    assert Threads().count == 7
    assert Threads(3).count == 3


def test_a_build_is_found_however_its_closure_pickles(tmp_path):
    def measuring(words):
        return lambda: len(words)

    # Equal, but pickle writes one string twice where it is two objects.
    word = "same"
    first, second = (word, word), (word, "".join(word))
    assert jit(measuring(first), tmp_path)() == 2
    again = jit(measuring(second), tmp_path)
    assert again() == 2
    assert sum(again.stats.cache_hits.values()) == 1
