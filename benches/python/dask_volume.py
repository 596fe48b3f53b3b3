"""Searches a Zarr volume on Dask workers that could hold only a small part of it."""

import argparse
import json
import tempfile
import time
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster

import gridmatch
import gridmatch.dask

CHUNK = 256
MAX_ERRORS = "1%"
PATTERN = np.random.default_rng(0).integers(0, 256, (16, 16, 16), dtype=np.uint8)

Found = list[tuple[tuple[int, ...], int]]


def write_volume(path: Path, chunks: list[int]) -> Found:
    """Writes noise with damaged copies of the pattern, and returns their starts and distances."""
    shape = tuple(CHUNK * count for count in chunks)
    volume = zarr.create_array(path, shape=shape, chunks=(CHUNK,) * 3, dtype="u1", compressors=None)
    random = np.random.default_rng(1)
    for index in product(*map(range, chunks)):
        noise = random.bit_generator.random_raw(CHUNK**3 // 8)
        volume.blocks[index] = noise.view(np.uint8).reshape((CHUNK,) * 3)
    # At the volume's two ends, and across each corner on the diagonal where eight chunks meet.
    corners = [(CHUNK * step - 5,) * 3 for step in range(1, min(chunks))]
    starts = [(0, 0, 0), *corners, tuple(side - 16 for side in shape)]
    for errors, start in enumerate(starts):
        copy = PATTERN.copy()
        copy.reshape(-1)[:errors] ^= 1
        volume[tuple(slice(at, at + 16) for at in start)] = copy
    return [(start, errors) for errors, start in enumerate(starts)]


def seconds_to_read(text: da.Array) -> float:
    """The time in which the workers merely load every chunk. The first pass warms them up."""
    firsts = text.map_blocks(lambda chunk: chunk[:1, :1, :1].copy(), chunks=(1, 1, 1))
    firsts.compute()
    started = time.perf_counter()
    firsts.compute()
    return time.perf_counter() - started


def search(path: Path, workers: int, expected: Found) -> list[str]:
    text = da.from_zarr(path)
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit="512MB",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=str(path.parent),
    )
    with cluster, Client(cluster) as client:
        before = set(client.nthreads())
        reading = seconds_to_read(text)
        started = time.perf_counter()
        found = gridmatch.dask.find(PATTERN, text, MAX_ERRORS).compute()
        seconds = time.perf_counter() - started
        restarts = len(before - set(client.nthreads()))
    if [(match.start, match.distance) for match in found] != expected:
        raise SystemExit(f"expected {expected}, found {found}")
    speeds = [f"{text.nbytes / 1e6 / each:.0f} MB/s" for each in (seconds, reading)]
    size, share = f"{text.nbytes / 1e9:.2f} GB", f"{reading / seconds:.0%}"
    return [str(workers), size, *speeds, share, str(restarts)]


def overlap_shares() -> dict[str, Any]:
    searches: list[tuple[Any, str]] = [("hamming", MAX_ERRORS), ("rc", MAX_ERRORS)]
    margins = [gridmatch.Searcher(PATTERN, k, model).overlap(PATTERN) for model, k in searches]

    def share(side: int, chunk: int, margin: tuple[int, ...]) -> str:
        return f"{prod(1 + (side // chunk - 1) * cells / side for cells in margin) - 1:.1%}"

    sizes = product([(2048, "8.6 GB"), (10240, "1.1 TB"), (102400, "1.1 PB")], [256, 512, 1024])
    return {
        "title": "What overlap adds on Dask",
        "method": "`cargo xtask bench dask`. Calculated, not measured: the cells that blocks read "
        "from their neighbours, as a share of a cubic volume of bytes, for a 16×16×16 pattern at "
        f"k = {MAX_ERRORS}. The margin is {margins[0][0]} cells under `hamming` and "
        f"{margins[1][0]} under `rc`. Margins pass between tasks; storage is read once.",
        "columns": ["Volume", "Chunk", "`hamming`", "`rc`"],
        "rows": [
            [f"{side}³, {size}", f"{chunk}³", *(share(side, chunk, each) for each in margins)]
            for (side, size), chunk in sizes
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="where to write the tables, as JSON")
    parser.add_argument("--chunks", type=int, nargs=3, default=[8, 8, 4], help="along each axis")
    args = parser.parse_args()
    # The system's temporary folder may be in memory.
    with tempfile.TemporaryDirectory(dir=args.output.parent) as folder:
        path = Path(folder, "volume.zarr")
        expected = write_volume(path, args.chunks)
        rows = [search(path, workers, expected) for workers in (1, 2)]
    throughput = {
        "title": "A Zarr volume on Dask",
        "method": f"`cargo xtask bench dask`. A 16×16×16 pattern at k = {MAX_ERRORS} in random "
        f"bytes, in uncompressed chunks of {CHUNK}³. Each worker is a process with one thread and "
        "a limit of 512 MB. One run each, from building the graph to the matches, which are "
        "checked. The volume was just written, so it may be read from the page cache. The "
        "search's floor is 80% of the speed of reading alone.",
        "columns": ["Workers", "Volume", "Search", "Reading alone", "Share", "Workers restarted"],
        "rows": rows,
    }
    args.output.write_text(json.dumps([throughput, overlap_shares()]))


if __name__ == "__main__":
    main()
