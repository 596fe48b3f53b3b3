"""What a call on a small array costs in Python, over the same call in Rust."""

import argparse
import json
import subprocess
import timeit
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import gridmatch

ROUNDS = 9
CALLS = 2000


def measure(program: Path, call: str, max_errors: int) -> list[str]:
    text = np.random.default_rng(1).integers(0, 256, (64, 64), dtype=np.uint8)
    pattern = text[20:28, 30:38].copy()
    pattern[0, :max_errors] ^= 1
    search = {
        "find": partial(gridmatch.find, pattern, text, max_errors),
        "reuse": partial(gridmatch.Searcher(pattern, max_errors).find, text),
    }[call]
    if [(match.start, match.distance) for match in search()] != [((20, 30), max_errors)]:
        raise SystemExit(f"Python found {search()}")

    rust, python = [], []
    for _ in range(ROUNDS):
        command = [str(program), call, str(max_errors), str(CALLS)]
        output = subprocess.check_output(command, input=pattern.tobytes() + text.tobytes())
        seconds, matches = output.split()
        if int(matches) != 1:
            raise SystemExit(f"Rust found {int(matches)} matches")
        rust.append(float(seconds))
        python.append(timeit.timeit(search, number=CALLS) / CALLS)
    times = median(rust), median(python), median(python) - median(rust)
    name = "`gridmatch.find`" if call == "find" else "`Searcher.find`"
    return [name, str(max_errors), *(f"{seconds * 1e6:.1f} µs" for seconds in times)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="where to write the table, as JSON")
    parser.add_argument("program", type=Path, help="the call_cost example of gridmatch-py")
    args = parser.parse_args()
    section = {
        "title": "The cost of a call from Python",
        "method": "`cargo xtask bench python`. An 8×8 pattern in 64×64 random bytes; the median "
        f"of {ROUNDS} alternating rounds of {CALLS} calls. `gridmatch.find` prepares the pattern "
        "in each call, and so does Rust in those rows.",
        "columns": ["Call", "k", "Rust", "Python", "Difference"],
        "rows": [measure(args.program, call, k) for call in ("find", "reuse") for k in (0, 3)],
    }
    args.output.write_text(json.dumps([section]))


if __name__ == "__main__":
    main()
