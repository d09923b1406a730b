import importlib
import itertools
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hcrkit.compute import cache, code, fingerprint, pool, workers
from hcrkit.compute.fingerprint import Fingerprint
from hcrkit.errors import InputError
from hcrkit.mse import cached, run_all, simulate, simulation
from hcrkit.report import literal


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HCRKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("HCRKIT_NO_CACHE", raising=False)
    return tmp_path / "cache"


def cell(source, filename="cell"):
    """The function `rule`, as a notebook cell would define it."""
    namespace = {"__name__": "__main__", "np": np, "os": os, "time": time, "Path": Path}
    exec(compile(source, filename, "exec"), namespace)
    return namespace["rule"]


def test_a_repeat_comes_from_the_cache_even_in_a_new_kernel(monkeypatch):
    source = "def rule(size): return os.urandom(size)"
    first = cached(cell(source, "kernel 1"), 8)
    assert cached(cell(source, "kernel 2"), 8) == first
    monkeypatch.setenv("HCRKIT_NO_CACHE", "1")
    assert cached(cell(source), 8) != first


@pytest.mark.parametrize(
    "source",
    [
        "def rule(): return @",
        "def rule(gain=@): return gain",
        "def rule(*, gain=@): return gain",
        "gain = @\ndef rule(): return gain",
        "gain = np.array([@])\ndef rule(): return [gain[0] for _ in 'x'][0]",
        "def helper(): return @\ndef rule(): return helper()",
        "rule = (lambda gain: lambda: gain)(@)",
        "class Gain:\n  def value(self): return @\ngain = Gain()\ndef rule(): return gain.value()",
        "class Gain:\n  value = @\ndef rule(): return Gain.value",
        "def rule(): return rule.gain\nrule.gain = @",
        "def rule(n=3): return rule(n - 1) if n else @",
        "import functools\n@functools.cache\ndef helper(): return @ \ndef rule(): return helper()",
        "import pandas\ngains = pandas.DataFrame({'a': [@]})\ndef rule(): return gains.a[0]",
        "gain = @\ndef rule(): return globals()['gain']",
        "import pydantic\nclass P(pydantic.BaseModel):\n  a: int = @\ndef rule(): return P().a",
        "gain = @\ndef rule(): return eval('gain')",
        "from functools import *\nrule = update_wrapper(partial(abs, @), abs)",
        "import dataclasses\nrule = dataclasses.make_dataclass('A', ['a'], namespace={"
        "'__call__': lambda self: self.a})(@)",
    ],
)
def test_no_change_to_a_users_rule_leaves_a_stale_result(source):
    for gain in (1, 2):
        edited = source.replace("@functools", "%").replace("@", str(gain))
        assert cached(cell(edited.replace("%", "@functools"))) == gain


def test_a_rule_that_reads_the_reports_parameters_is_cached_on_their_values():
    source = (
        "from hcrkit.report import Section\nclass Inputs(Section):\n  size: int\n"
        "p = Inputs(size={})\ndef rule(): return os.urandom(p.size)"
    )
    first, again, other = (cached(cell(source.format(size))) for size in (8, 8, 9))
    assert (again, len(other)) == (first, 9)


def test_an_edited_module_is_run_again(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for gain in (1, 2):
        (tmp_path / "my_rules.py").write_text(f"GAIN = {gain}\ndef rule(): return GAIN")
        module = importlib.reload(importlib.import_module("my_rules"))
        assert cached(module.rule) == gain
        assert cached(cell("import my_rules\ndef rule(): return my_rules.GAIN")) == gain
        assert cached(cell("def rule():\n  import my_rules\n  return my_rules.GAIN")) == gain
    del sys.modules["my_rules"]


def test_a_call_that_reads_a_file_is_never_cached(tmp_path):
    for text in ("1", "2"):
        (tmp_path / "gain.txt").write_text(text)
        assert cached(
            cell("def rule(path): return np.loadtxt(path)"), tmp_path / "gain.txt"
        ) == int(text)


def test_a_file_opened_to_append_and_read_is_data_too(tmp_path):
    read = cell("def rule(path):\n with open(path, 'a+') as f: return f.seek(0) or f.read()")
    for text in ("1", "2"):
        (tmp_path / "gain.txt").write_text(text)
        assert cached(read, tmp_path / "gain.txt") == text


MEMOS = {
    "cache": "@functools.cache\ndef load(): return np.loadtxt(FILE)",
    "lru_cache": "@functools.lru_cache(2)\ndef load(): return np.loadtxt(FILE)",
    "a library's reader": "read = functools.cache(np.loadtxt)\ndef load(): return read(FILE)",
    "method": "class Gain:\n  @functools.cache\n  def value(self): return np.loadtxt(FILE)\n"
    "gain = Gain()\ndef load(): return gain.value()",
    "cached_property": "class Gain:\n  @functools.cached_property\n"
    "  def value(self): return np.loadtxt(FILE)\ngain = Gain()\ndef load(): return gain.value",
    "dict": "memo = {}\ndef load():\n  if not memo: memo[0] = np.loadtxt(FILE)\n  return memo[0]",
    "global": "gain = None\ndef load():\n  global gain\n"
    "  if gain is None: gain = np.loadtxt(FILE)\n  return gain",
    "joblib": "import joblib\ndef read(size): return np.loadtxt(FILE)\n"
    "read = joblib.Memory(FILE + '.memo', verbose=0).cache(read)\n"
    "def load(): return read(os.path.getsize(FILE))",
}


def memoised_rule(memo, file):
    # Its line number makes `load` new to this process, which knows the functions that read files.
    blank_lines = "\n" * next(NEW_LINES)
    source = f"import functools\nFILE = {str(file)!r}\n{memo}\ndef rule(piece=0): return load()"
    return cell(blank_lines + source)


NEW_LINES = itertools.count(1000, 100)


@pytest.mark.filterwarnings("ignore::joblib.memory.JobLibCollisionWarning")
@pytest.mark.parametrize("advised_first", [True, False])
@pytest.mark.parametrize("memo", MEMOS.values(), ids=MEMOS)
def test_a_file_read_through_a_memo_leaves_no_stale_piece(memo, advised_first, tmp_path):
    for gain in (1, 20):
        (tmp_path / "gain.txt").write_text(str(gain))
        rule = memoised_rule(memo, tmp_path / "gain.txt")  # as in a new kernel
        if advised_first:
            assert rule() == gain
        assert run_all([partial(rule, piece) for piece in range(3)]) == [gain] * 3


def test_a_memo_that_looks_at_its_file_is_followed_within_one_kernel(tmp_path):
    memo = (
        "memo = {}\ndef load():\n  size = os.path.getsize(FILE)\n"
        "  if size not in memo: memo[size] = np.loadtxt(FILE)\n  return memo[size]"
    )
    file = tmp_path / "gain.txt"
    file.write_text("1")
    rule = memoised_rule(memo, file)
    assert rule() == cached(rule) == 1
    file.write_text("20")
    assert cached(rule) == 20


def test_a_worker_is_sent_a_memoised_function_without_its_memo(tmp_path, monkeypatch):
    file = tmp_path / "gain.txt"
    source = (
        "import functools, numpy\n@functools.cache\n"
        f"def load(): return numpy.loadtxt({str(file)!r})"
    )
    (tmp_path / "my_memo.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    load = importlib.import_module("my_memo").load
    file.write_text("1")
    assert load() == 1
    file.write_text("2")
    outcome = workers._packed(load, Fingerprint(load))()
    del sys.modules["my_memo"]
    assert pickle.loads(outcome.result) == 2
    assert not outcome.self_contained


def test_a_memo_that_reads_no_file_is_cached():
    source = (
        "import functools\n@functools.cache\ndef size(n): return n and 1 + size(n - 1)\n"
        "def rule(): return os.urandom(size(8))"
    )
    rule = cell(source)
    rule()
    assert cached(rule) == cached(cell(source))
    assert len(pickle.loads(workers._packed(rule, Fingerprint(rule))().result)) == 8


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_link_is_followed_even_from_an_installed_file(tmp_path):
    link, mine = tmp_path / "latest", tmp_path / "mine.txt"
    mine.write_text("mine")
    for source in ("Path(path).read_text()", "os.path.getsize(path)"):
        rule = cell(f"def rule(path): return {source}")
        for target in (code.PACKAGE / "starter" / "stock.yml", mine):
            link.unlink(missing_ok=True)
            link.symlink_to(target)
            given = str(link) if "read" in source else link
            assert cached(rule, given) == (
                target.read_text() if "read" in source else target.stat().st_size
            )


def test_a_script_that_a_call_runs_is_data(tmp_path):
    rule = cell("import runpy\ndef rule(path): return runpy.run_path(path)['gain']")
    for gain in (1, 2):
        (tmp_path / "gain.py").write_text(f"gain = {gain}")
        assert cached(rule, str(tmp_path / "gain.py")) == gain


def test_a_call_that_makes_a_scratch_file_is_cached(folder):
    # Numba does, to see whether it may store a kernel that it has just compiled.
    scratch = cell("def rule():\n import tempfile\n tempfile.TemporaryFile().close()")
    cached(scratch)
    assert len(list(folder.glob("*.result"))) == 1


def test_what_cannot_be_hashed_is_run_and_usual_inputs_can_be(noisy):
    assert Fingerprint(partial(bool, threading.Lock())).key is None
    assert cached(bool, threading.Lock())
    keys = [
        Fingerprint((noisy, pd.DataFrame({"a": [name]}), xr.DataArray([1.0]), np.exp)).key
        for name in "xxy"
    ]
    assert keys[0] == keys[1] != keys[2]


def test_a_damaged_or_unwritable_cache_costs_only_a_rerun(folder, monkeypatch):
    assert cached(sum, [1, 2]) == 3
    (stored,) = folder.iterdir()
    stored.write_bytes(stored.read_bytes().replace(b"K\x03", b"K\x04"))
    assert cached(sum, [1, 2]) == 3
    monkeypatch.setenv("HCRKIT_CACHE", str(stored))
    assert cached(sum, [1, 2]) == 3


def test_pruning_spares_files_that_are_not_results(folder, monkeypatch):
    folder.mkdir()
    (folder / "thesis.result").write_text("mine")
    monkeypatch.setattr(cache, "MAX_BYTES", 0)
    cached(sum, [1])
    assert [path.name for path in folder.iterdir()] == ["thesis.result"]


def test_a_caption_edit_in_the_library_keeps_simulations(tmp_path, monkeypatch):
    monkeypatch.setattr(code, "PACKAGE", tmp_path / "library")
    simulation_call, captioned_call = partial(simulate, years=1), partial(literal, "a")

    def keys(caption, model):
        for name, source in {"report/exhibit.py": caption, "models/age.py": model}.items():
            (code.PACKAGE / name).parent.mkdir(parents=True, exist_ok=True)
            (code.PACKAGE / name).write_bytes(source)
        engine = code.code_digest(leave_out=fingerprint.PRESENTATION)
        monkeypatch.setattr(fingerprint, "ENGINE", engine)
        monkeypatch.setattr(fingerprint, "LIBRARY", code.code_digest(packages=False))
        return np.array([Fingerprint(call).key for call in (simulation_call, captioned_call)])

    first = keys(b"a\n", b"1\n")
    assert list(keys(b"b\n", b"1\n") == first) == [True, False]
    assert list(keys(b"a\n", b"2\n") == first) == [False, False]
    assert list(keys(b"a\r\n", b"1\r\n") == first) == [True, True]


KILLED_RUN = """
import os, signal
from functools import partial
from hcrkit.compute.workers import run_all
def piece(place):
    if str(place) == os.environ["DIE_AT"]:
        os.kill(os.getpid(), signal.SIGKILL)
    print(place, end="", flush=True)
    return place
print(run_all([partial(piece, place) for place in range(4)]))
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_killed_run_resumes_from_finished_work():
    outputs = [
        subprocess.run(
            [sys.executable, "-c", KILLED_RUN],
            env=os.environ | {"DIE_AT": die_at},
            capture_output=True,
            text=True,
        ).stdout
        for die_at in ("2", "never")
    ]
    assert outputs == ["01", "23[0, 1, 2, 3]\n"]


def test_the_first_compiled_call_of_a_process_is_cached_too(folder):
    script = (
        "import numpy as np; from hcrkit.mse import cached; from hcrkit.models.kernels import weigh"
        "\ncached(weigh, np.ones(2), np.ones((2, 2)))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert len(list(folder.iterdir())) == 1


# Signs in by process, then waits for a second process, so that work is sure to be shared.
SHARED_RULE = """
def rule(index, folder=None):
    if folder:
        (Path(folder) / str(os.getpid())).touch()
        deadline = time.monotonic() + 60
        while len(os.listdir(folder)) < 2:
            assert time.monotonic() < deadline, "no second process took any work"
            time.sleep(0.02)
    return 0.3 * index[..., -1]
"""


@pytest.fixture
def study(noisy, tmp_path, monkeypatch):
    monkeypatch.setenv("HCRKIT_NO_CACHE", "1")
    monkeypatch.setattr(simulation, "PIECE_REPLICATES", 30)
    (tmp_path / "processes").mkdir()

    def run(source=SHARED_RULE, folder=None):
        rules = {"mine": partial(cell(source), folder=folder)}
        return simulate(noisy, rules, years=10, replicates=300, seed=1)

    return run, tmp_path / "processes"


def test_two_cores_give_what_one_does(study, monkeypatch):
    run, processes = study
    alone = run()
    monkeypatch.setenv("HCRKIT_JOBS", "2")
    # The first piece holds this process until a worker has signed in.
    xr.testing.assert_identical(run(folder=str(processes)), alone)
    assert len(list(processes.iterdir())) == 2


def test_an_error_in_any_piece_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("HCRKIT_JOBS", "2")
    with pytest.raises(ZeroDivisionError):
        run_all([partial(divmod, 1, place - 5) for place in range(9)])


@pytest.fixture
def scheduler(tmp_path):
    """A real scheduler and two single-threaded workers, on loopback."""
    from distributed import Client

    address = tmp_path / "scheduler.json"
    common = ["--scheduler-file", str(address), "--host", "127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *common], stderr=subprocess.DEVNULL)
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        with Client(scheduler_file=str(address), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client.scheduler.address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_cluster_gives_the_same_though_a_worker_is_killed_mid_run(study, scheduler, monkeypatch):
    (run, processes), (address, workers) = study, scheduler
    alone = run()
    monkeypatch.setenv("HCRKIT_SCHEDULER", address)
    dying = f"    if os.getpid() == {workers[0].pid}: os.kill(os.getpid(), 9)\n    return"
    xr.testing.assert_identical(
        run(SHARED_RULE.replace("    return", dying), str(processes)), alone
    )
    assert [workers[0].wait(30), workers[1].poll()] == [-signal.SIGKILL, None]


def test_a_scheduler_that_is_not_an_address_is_named(monkeypatch):
    monkeypatch.setenv("HCRKIT_SCHEDULER", "nonsense://127.0.0.1")
    with pytest.raises(InputError, match="no Dask scheduler answers at nonsense"):
        cached(sum, [1])


@pytest.mark.slow
def test_a_call_that_was_run_ahead_is_not_run_again(monkeypatch):
    monkeypatch.setenv("HCRKIT_JOBS", "2")
    call = cell("def rule(): return os.getpid()")
    workers.run_ahead(call)
    worker = pool.offer(lambda: os.getpid).result()  # it comes after the call
    assert run_all([call]) == [worker] != [os.getpid()]


@pytest.mark.slow
def test_a_worker_that_dies_is_replaced(monkeypatch):
    monkeypatch.setenv("HCRKIT_JOBS", "2")
    assert pool.offer(lambda: partial(os._exit, 1)).exception()
    assert pool.offer(lambda: partial(abs, -1)).result() == 1
