"""Ctrl-C, the GIL and fork, each in an interpreter of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs signals and fork")

PRELUDE = """
import os, signal, threading
import numpy as np, gridmatch
noise = np.random.default_rng(0).integers(0, 2, (1000, 1000), dtype=np.uint8)
"""


def output_of(script):
    return subprocess.check_output([sys.executable, "-c", PRELUDE + script], timeout=120, text=True)


@pytest.mark.parametrize(
    "endless",
    [
        "gridmatch.find(noise[:50, :50], np.broadcast_to(noise[::-1], (10**6, 1000, 1000)), 900)",
        # So few cells would be brief work in one pose.
        "gridmatch.find(noise[:8, :8], noise[:500, :500], model='ncc', angle='0:360:0.01')",
        "gridmatch.find(noise[:30, :30], noise, min_score=0.3, angle='any', scale='0.5:2')",
        "gridmatch.Searcher(noise[:300, :300], angle='0:360:0.01')",
        "gridmatch.distance(noise.ravel(), noise.T.ravel(), 'ks')",
    ],
)
def test_another_thread_runs_and_its_ctrl_c_is_answered(endless):
    script = f"""
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {endless}
    os._exit(1)
except KeyboardInterrupt:
    print(len(gridmatch.find([1], [1, 1])))
"""
    assert output_of(script) == "2\n"


def test_a_forked_child_searches_with_threads():
    script = """
searcher = gridmatch.Searcher(noise[:12, :12], 30, threads=2)
before = searcher.find(noise)
if os.fork() == 0:
    os._exit(7 if len(before) and searcher.find(noise) == before else 1)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert output_of(script) == "7\n"


@pytest.mark.parametrize("handler", ["", "faulthandler.enable()"])
def test_a_file_that_is_cut_short_raises_and_the_interpreter_lives(tmp_path, handler):
    # Only the cut can end so long a search, and it comes once the file is mapped.
    script = f"""
import faulthandler, time
path = {str(tmp_path / "text.npy")!r}
np.save(path, np.tile(noise, (8, 1)))
gridmatch.find([[7]], path, max_memory="8M")
{handler}
def cut():
    time.sleep(0.5)
    os.truncate(path, 1000)
threading.Thread(target=cut).start()
try:
    gridmatch.find(noise[:40, :40], path, 600, algorithm="naive", max_memory="1M")
except (OSError, ValueError) as error:
    print("cut short" in str(error))
"""
    assert output_of(script) == "True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_a_long_search_answers_signals_with_no_thread_of_its_own():
    script = """
def threads():
    return len(os.listdir("/proc/self/task"))
def stop(*_):
    raise TimeoutError(threads() - before, len(searcher.find(noise[:60, :60])))
searcher = gridmatch.Searcher(noise[:50, :50], 900, threads=1)
before = threads()
signal.signal(signal.SIGALRM, stop)
signal.setitimer(signal.ITIMER_REAL, 0.2)
try:
    searcher.find(np.broadcast_to(noise[::-1], (10**6, 1000, 1000)))
except TimeoutError as error:
    print(*error.args)
"""
    assert output_of(script) == "0 1\n"


def test_the_records_of_a_file_get_no_thread_each(tmp_path):
    # No thread can start with so large a stack.
    (tmp_path / "reads.fa").write_text("".join(f">{at}\nCCGATTACACC\n" for at in range(3)))
    script = f"""
os.environ["RUST_MIN_STACK"] = str(2**60)
print(len(gridmatch.find(gridmatch.Text("GATTACA"), {str(tmp_path / "reads.fa")!r}, threads=1)))
"""
    assert output_of(script) == "3\n"
