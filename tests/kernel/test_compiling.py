"""The cache of compiled code never runs the wrong code, and is used wherever it can be read."""

import importlib
import itertools
import random
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import igraph
import numba
import numpy as np
import pytest
from filelock import FileLock

import graphforge as gf
from graphforge.cli import compiling
from graphforge.compiling import before_compiling
from graphforge.compiling.fingerprints import fingerprint
from graphforge.runtime.parallel import using_threads
from graphforge.testing import rehearsals
from graphforge.toolkit import map_threads, seeded_globals
from graphforge.toolkit.kernels import compiled

HEAD = "from typing import NamedTuple\nimport numpy as np\nfrom graphforge.toolkit import inline, kernel\n"
DOUBLE = "@kernel\ndef value(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Write modules, and import the one called `hot` afresh, as a new process would."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def load(hot=DOUBLE, helper=""):
        for name, text in (("hot", hot), ("helper", helper)):
            (tmp_path / f"{name}.py").write_text(HEAD + text)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("hot")

    yield load
    del sys.modules["hot"]
    sys.modules.pop("helper", None)


def was_cached(kernel):
    return bool(kernel.stats.cache_hits) and not kernel.stats.cache_misses


@pytest.mark.parametrize(
    ("use", "helper"),
    [
        ("helper.add(x)", "@inline\ndef add(x):\n    return x + {}\n"),
        ("helper.add(x)", "@inline\ndef step(): return STEP\n@kernel\ndef add(x): return x + step()\nSTEP = {}\n"),
        ("x + helper.STEPS[1]", "STEPS = np.array([0, {}])\n"),
        ("x + helper.STEPS.last", "class Steps(NamedTuple):\n    last: int\nSTEPS = Steps({})\n"),
    ],
    ids=["a callee", "a callee's callee's constant", "an array", "a tuple"],
)
def test_a_change_in_another_file_is_noticed(load, use, helper):
    hot = f"import helper\n@kernel\ndef value(x):\n    return {use}\n"
    for step, cached in ((1, False), (1, True), (2, False), (2, True)):
        value = load(hot, helper.format(step)).value
        assert (value(10), was_cached(value)) == (10 + step, cached)


def test_a_change_in_the_fields_of_an_argument_is_noticed(load):
    hot = "import helper\n@kernel\ndef value(pair):\n    return pair.first\n"
    for fields, expected in (("first second", 1), ("second first", 2)):
        module = load(hot, f"import collections\nPair = collections.namedtuple('Pair', '{fields}')\n")
        assert module.value(module.helper.Pair(1, 2)) == expected


def test_code_that_holds_a_global_s_former_value_is_not_saved(load):
    hot = "STEP = 1\n@inline\ndef add(x): return x + STEP\nfirst = kernel(lambda x: add(x))\n"
    hot += "@kernel\ndef value(x): return add(x)\n"
    module = load(hot)
    module.first(0)
    module.STEP = 2
    assert module.value(0) == 1
    module = load(hot)
    module.STEP = 2
    assert module.value(0) == 2


def test_kernels_from_one_factory_keep_their_own_code(load, monkeypatch):
    # Printing makes the inner function too large to be inlined, so it is found by its symbol.
    inner = "    @kernel\n    def inner(x):\n" + "        if x < 0: print(x)\n" * 3 + "        return x + step\n"
    hot = f"def adder(step):\n{inner}    return kernel(lambda x: inner(x) + inner(x + 1))\n"
    for cached in (False, True):
        for step in (1, 2):
            monkeypatch.setattr("numba.core.bytecode.FunctionIdentity._unique_ids", itertools.count(10**6))
            add = load(hot).adder(step)
            assert (add(0), was_cached(add)) == (1 + 2 * step, cached)


def test_kernels_can_recur_and_be_passed_to_kernels(load):
    hot = DOUBLE + "@kernel\ndef twice(f, x):\n    return f(f(x))\n"
    module = load(hot + "@kernel\ndef total(n):\n    return 0 if n == 0 else n + total(n - 1)\n")
    assert (module.twice(module.value, 3), module.total(4)) == (12, 10)


def test_a_failed_write_leaves_no_way_to_the_old_code(load, monkeypatch):
    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    triple = DOUBLE.replace("2", "3")
    assert load().value(1) == 2
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full_disk)
        assert (value := load(triple).value)(1) == 3
    assert "No space" in value.kernel_cache.fault
    assert {file.suffix for file in value.stats.cache_path.iterdir()} <= {".kernel", ".lock"}
    assert load(triple).value(1) == 3


@pytest.mark.parametrize("damage", ["cut", "flipped", "of another signature"])
def test_damaged_code_is_compiled_again(load, tmp_path, damage):
    value = load().value
    value(2)
    [file] = tmp_path.rglob("*.kernel")
    value(2.0)
    [other] = set(tmp_path.rglob("*.kernel")) - {file}
    content = file.read_bytes()
    damaged = {"cut": content[:20], "flipped": content[:500] + bytes(200) + content[700:]}
    file.write_bytes(damaged.get(damage, other.read_bytes()))
    for cached in (False, True):
        value = load().value
        assert (repr(value(3)), was_cached(value)) == ("6", cached)


def test_a_cache_that_cannot_be_written_is_read_and_is_not_called_a_first_run(load, monkeypatch):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    load().value(2)
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(compiled, "_note_once", (said := []).append)
    value = load().value
    assert (value(2), was_cached(value), said) == (4, True, [])
    value(2.0)
    assert said[0].startswith("compiling, as every run will") and "NUMBA_CACHE_DIR" in said[0]


def test_a_kernel_with_no_source_file_runs_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    exec(HEAD + DOUBLE, names := {})
    assert (names["value"](2), [*tmp_path.iterdir()]) == (4, [])


def test_a_named_folder_is_the_only_cache(load, tmp_path, monkeypatch):
    load().value(2)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "named"))
    (value := load().value)(2)
    assert not was_cached(value)
    assert len([*(tmp_path / "named").rglob("*.kernel")]) == 1


def test_whoever_finds_a_kernel_being_compiled_waits_for_it(load, tmp_path):
    load().value(2)
    [file] = tmp_path.rglob("*.kernel")
    aside, value = file.rename(tmp_path / "aside"), load().value
    with FileLock(file.with_suffix(".lock")):
        (waiter := threading.Thread(target=value, args=[2])).start()
        waiter.join(0.3)
        aside.rename(file)
    waiter.join()
    assert was_cached(value)


def test_a_kernel_that_does_not_compile_keeps_nobody_waiting(load, tmp_path):
    with pytest.raises(numba.TypingError):
        load("@kernel\ndef value(x):\n    return x.absent\n").value(1)
    for file in tmp_path.rglob("*.lock"):
        FileLock(file).acquire(timeout=0)
    assert sys.modules["hot"].value.kernel_cache._lock is None


def test_every_built_in_kernel_can_be_cached():
    root = Path(gf.__file__).parents[1]
    files = [file for folder in ("graphforge", "plugins") for file in (root / folder).rglob("*.py")]
    names = [".".join(file.relative_to(root).with_suffix("").parts) for file in files if "@kernel" in file.read_text()]
    modules = [importlib.import_module(name.removeprefix("plugins.")) for name in names]
    kernels = {item for module in modules for item in vars(module).values() if hasattr(item, "kernel_cache")}
    assert len({fingerprint(kernel) for kernel in kernels}) == len(kernels) > 100


def test_compile_fails_if_the_cache_cannot_be_written(load, monkeypatch, tmp_path):
    monkeypatch.setattr(rehearsals, "of_whole_jobs", lambda recipes: [lambda: load().value(2)])
    listeners = before_compiling.copy()
    try:
        assert [compiling._fill([None], 0) for _ in range(2)] == [1, 0]
        monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "hot.py" / "below a file"))
        with pytest.raises(gf.GraphforgeError, match="cannot be written"):
            compiling._fill([None], 0)
    finally:
        before_compiling[:] = listeners


@pytest.mark.parametrize(("threads", "companions"), [(1, 0), (2, 1), (8, 3)])
def test_a_run_has_company_only_while_it_compiles(load, monkeypatch, toy, threads, companions):
    started, start = [], subprocess.Popen

    def idle(command, **streams):
        started.append(start([sys.executable, "-c", "import time; time.sleep(60)"], **streams))
        assert "['timing']" in command[-1]
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", idle)
    for _ in ("cold", "warm"):
        with using_threads(threads), compiling.compiling_in_company([rehearsals.with_times(toy())]):
            load().value(2)
        assert [process.poll() is not None for process in started] == [True] * companions


def test_after_a_rehearsal_a_real_job_compiles_nothing_and_nothing_was_compiled_twice(tmp_path):
    script = """
import sys, graphforge as gf
from graphforge.testing import example_graph, rehearsals, with_times
def signatures():
    ours = [module for name, module in sys.modules.items() if name.startswith("graphforge")]
    return {item: len(item.signatures) for module in ours for item in vars(module).values() if hasattr(item, "py_func")}
rehearsals._compile_ahead(None)
assert any(signatures().values())
rehearsals._synthesise(lambda: with_times(example_graph(directed=True)), None)
rehearsals._synthesise(rehearsals._tree, None)
before, real = signatures(), with_times(example_graph(True, 60, seed=5).with_weights({}))
gf.fit(real, seed=1).save("model.gfm")
gf.compare(real, gf.load("model.gfm").sample(1))
print([kernel.__name__ for kernel, count in signatures().items() if count > min(before.get(kernel, 0), 1)])
"""
    found = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert found.stdout == "[]\n", found.stderr


def test_a_seed_repeats_on_any_thread_and_though_igraph_was_given_a_generator():
    def draw(_):
        with seeded_globals(np.random.default_rng(1)):
            return igraph.Graph.Erdos_Renyi(n=20, m=20).get_edgelist()

    expected = draw(0)
    igraph.set_random_number_generator(random.Random(7))
    with using_threads(2):
        assert [draw(0), *map_threads(draw, range(2))] == [expected] * 3
