"""The kernels as plain Python, and their cache. Each test starts Python afresh."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.oracle import brute_force, brute_force_with_crews, random_crew_problem, random_problem

ROOT = Path(__file__).parents[2]

UNCOMPILED = """
import inspect
from cpsched.engines.bound import pricing
from cpsched.engines.bound.proof import Proof
from cpsched.engines.construct import construct
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.run import Budget, Run
from cpsched.engines.search.anneal import anneal
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
from tests.oracle import random_crew_problem, random_problem

assert inspect.isfunction(anneal)
problem = random_problem(3, jobs=4, lines=2)
for each in problem, random_crew_problem(6):
    start = construct(each)
    walker = Walker(each, lay_out_plant(each, start), 0)
    walker.load(start.sequences)
    first = walker.best_cost
    walker.cool(Round(700, hot=300, cold=30, penalty=100), Budget(100, repeatable=True))
    assert walker.best_cost != first
    print(walker.best().cost)

pricing._GRID_TICKS = 10
incumbent = Incumbent(Run(Budget(120)))
incumbent.offer(construct(problem))
for of_lateness in True, False:
    run = Run(Budget(120), lateness_only=of_lateness)
    proof = Proof(problem, incumbent, run)
    proof.raise_bound(run, set)
    proof.close_gap(run)
print((incumbent.outcome.lateness_bound, incumbent.outcome.bound))
"""

TOY = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2\n",
    "parts.py": """
from cpsched.engines.compiled import inlined
from toy.constants import FACTOR

@inlined
def scaled(number):
    return FACTOR * number
""",
    "main.py": """
from cpsched.engines.compiled import kernel
from toy.parts import scaled

@kernel
def answer(number):
    return scaled(number)
""",
    "works.py": """
import os
from toy.main import answer

def with_an_integer():
    answer(1)

def with_a_float():
    answer(1.0)

def only_in_the_parent():
    if os.environ["PARENT"] != str(os.getpid()):
        os._exit(1)
    answer(1.0)
""",
}

TOGETHER = """
import logging, os, sys
from cpsched.engines import compiling
from toy import works

logging.basicConfig(stream=sys.stdout, format="%(message)s")
os.environ["PARENT"], compiling.all_cores = str(os.getpid()), lambda: 2
compiling.compile_together("the toy", [works.with_an_integer], [works.{second}])
print(sum(works.answer.stats.cache_hits.values()))
"""

READ_ONLY = """
from cpsched.engines import kernel_cache
def refuse(dir):
    raise PermissionError
kernel_cache.TemporaryFile = refuse
"""

FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
"""


def python(code, folder, **variables):
    given = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, "-B", "-W", "error::RuntimeWarning", "-c", code]
    environment = {**given, "PYTHONPATH": str(ROOT), **variables}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_uncompiled_kernels_find_and_prove_the_optimum():
    optimum = brute_force(random_problem(3, jobs=4, lines=2))
    with_crews = brute_force_with_crews(random_crew_problem(6))
    assert python(UNCOMPILED, ROOT, NUMBA_DISABLE_JIT="1") == [str(optimum), str(with_crews), str(optimum)]


@pytest.fixture
def toy(tmp_path):
    """A package whose kernel has a function and a constant from other files compiled into it."""
    (tmp_path / "toy").mkdir()
    for name, source in TOY.items():
        (tmp_path / "toy" / name).write_text(source)
    return tmp_path / "toy"


def answer(toy, first="", **variables):
    """What the kernel makes of 10, and whether it came from the cache."""
    code = (
        f"{first}\nfrom toy.main import answer\nprint(answer(10), bool(answer.stats.cache_hits), sep='\\n')"
    )
    value, cached = python(code, toy.parent, **variables)
    return int(value), cached == "True"


def test_an_edit_to_another_file_replaces_the_cache(toy):
    assert answer(toy) == (20, False)
    (toy / "constants.py").write_text("FACTOR = 3\n")
    assert answer(toy) == (30, False)
    assert answer(toy) == (30, True)
    assert len(list((toy / "__pycache__").iterdir())) == 1


def test_a_damaged_cache_is_compiled_again(toy):
    answer(toy)
    (path,) = toy.rglob("*.nbc")
    damaged = bytearray(path.read_bytes())
    damaged[1000] ^= 0xFF
    path.write_bytes(damaged)
    assert answer(toy) == (20, False)
    assert answer(toy) == (20, True)


@pytest.mark.skipif(sys.platform == "win32", reason="It has no limit on a file's size.")
def test_a_full_disk_neither_stops_a_kernel_nor_brings_an_old_one_back(toy):
    answer(toy)
    (toy / "constants.py").write_text("FACTOR = 3\n")
    assert answer(toy, FULL_DISK) == (30, False)
    assert answer(toy) == (30, False)


@pytest.mark.skipif(sys.platform == "win32", reason="Its cache folder does not follow these variables.")
def test_a_kernel_runs_with_nowhere_to_write(toy):
    blocked = toy / "__pycache__"
    blocked.touch()
    assert answer(toy, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (20, False)
    assert not list(toy.rglob("*.nbc"))


def test_a_cache_is_read_by_a_user_who_may_not_write_to_it(toy):
    answer(toy)
    assert answer(toy, READ_ONLY, XDG_CACHE_HOME=str(toy)) == (20, True)


@pytest.mark.parametrize(("work", "from_the_cache"), [("with_a_float", True), ("only_in_the_parent", False)])
def test_a_second_process_compiles_meanwhile_or_else_the_first_does(toy, work, from_the_cache):
    notice, hits = python(TOGETHER.format(second=work), toy.parent)
    assert notice == "compiling the toy, outside any time limit; this is done once"
    assert hits == str(int(from_the_cache))
