"""A search by blocks gives what a search of the whole array gives."""

import os

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_worker
from PIL import Image

import gridmatch
import gridmatch.dask

VOLUME = np.random.default_rng(0).integers(0, 9, (24, 24, 24), dtype=np.uint8)
# With chunks of 12, it lies across the corner where eight meet.
BLOCK = VOLUME[10:15, 10:15, 10:15]


def some_search(seed):
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    model = pick("hamming", "ks", "r", "c", "rc")
    ndim = 2 if model in ("r", "c") else pick(1, 2, 2, 3)
    shape = random.integers(3, [0, 60, 26, 9][ndim], ndim)
    text = random.integers(0, pick(2, 3), shape).astype(pick("u1", ">i2", "f2"))
    pattern = random.integers(0, 2, random.integers(1, 4, pick(ndim, ndim, max(ndim - 1, 1))))
    options = {
        "model": model,
        "max_errors": pick(None, 1, 3, "50%"),
        "best": pick(None, None, 0, 1, 3),
        "no_overlap": pick(False, True),
        "max_count": pick(None, None, 4),
        "orient": pick(None, "all") if pattern.ndim > 1 else None,
        "scale": pick(None, None, [1, 2]),
        "region": pick(None, None, np.s_[2:], (np.s_[1:20],) * ndim),
        "channel_axis": None,
    }
    return pattern, text, some_chunks(random, shape), options


def some_scored_or_posed_search(seed):
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    ndim = pick(1, 2, 2, 2, 3)
    shape = random.integers(5, [0, 80, 30, 11][ndim], ndim)
    # Few values give many equal scores, and the offsets give those unequal errors.
    text = random.integers(0, pick(2, 3, 50), shape) + 2 * (np.arange(shape[-1]) // 5 % 2)
    text = text.astype(pick("u1", ">i2", "f4"))
    if text.dtype.kind == "f":
        text.flat[::37] = np.nan
    model = pick(None, "ncc", "ccc", "ccc", "hamming", "rc")
    # It slopes, so that no pose is flat.
    pattern = np.indices(random.integers(pick(2, 3), 5, min(ndim, pick(2, 3)))).sum(axis=0)
    pattern = pattern // 2 + random.integers(0, 2, pattern.shape) * (pattern > 1)
    pattern.flat[-1] += 1
    limits = {"min_score": 0.5 if model is None else pick(None, -0.2, 0.6)}
    angles = (None, [0, 90], "-40:40:20", "any") if ndim > 1 else (None,)
    options = {
        "model": model,
        **({} if model in ("hamming", "rc") else limits),
        "max_errors": pick(3, "60%") if model in ("hamming", "rc") else pick(None, None, "90%"),
        "best": pick(None, None, 1, 2, 5),
        **pick({}, {"no_overlap": True}, {"max_overlap": "25%"}, {"max_overlap": 0}),
        "max_count": pick(None, None, 4),
        "scale": pick(None, None, "0.75:1.5", "1:2:0.5"),
        "angle": pick(*angles),
        "region": pick(None, None, np.s_[2:], (np.s_[1:20],) * ndim),
        "channel_axis": None,
    }
    return pattern, text, some_chunks(random, shape), options


def some_chunks(random, shape):
    cuts = [np.sort(random.integers(0, side, random.integers(5))) for side in shape]
    return tuple(tuple(np.diff([0, *at, n]).tolist()) for at, n in zip(cuts, shape, strict=True))


@pytest.mark.parametrize(
    ("search", "seed"),
    [(some_search, seed) for seed in range(300)]
    + [(some_scored_or_posed_search, seed) for seed in range(100)],
)
def test_any_options_and_chunks(search, seed):
    pattern, text, chunks, options = search(seed)
    lazy = gridmatch.dask.find(pattern, da.from_array(text, chunks), **options)
    assert lazy.compute(scheduler="sync") == gridmatch.find(pattern, text, **options)


@pytest.mark.parametrize("options", [{}, {"no_overlap": True}])
def test_of_equal_scores_the_one_with_fewer_errors_is_best(options):
    text = np.tile([11, 15, 12, 0], 12)
    text[20:23] = 1, 5, 2
    found = gridmatch.dask.find([1, 5, 2], da.from_array(text, 16), None, "ncc", best=2, **options)
    ranks = [(match.score, match.distance, match.start) for match in found.compute()]
    assert ranks == [(1, 0, (20,)), (1, 3, (0,))]


@pytest.mark.parametrize("axis", [0, 2])
def test_chunked_channels(axis):
    photo = VOLUME[..., :3]
    pattern, text = Image.fromarray(photo[5:9, 6:10]), da.from_array(np.moveaxis(photo, 2, axis), 2)
    found = gridmatch.dask.find(pattern, text, channel_axis=axis, region=np.s_[3:, 1:]).compute()
    assert found.start.tolist() == [[5, 6]]


@pytest.mark.parametrize(
    "options",
    [
        {"region": np.s_[np.uint8(200) :]},
        {"region": np.s_[np.uint64(200) :]},
        {"best": np.uint8(129), "no_overlap": True},
        {"best": 2**63, "no_overlap": True},
    ],
)
def test_counts_do_not_overflow(options):
    text = VOLUME.ravel()
    lazy = gridmatch.dask.find(text[:3], da.from_array(text, 5000), **options)
    assert lazy.compute() == gridmatch.find(text[:3], text, **options)


def test_blocks_that_belie_their_chunks_are_refused():
    halved = da.from_array(VOLUME, 12).map_blocks(lambda block: block[::2])
    with pytest.raises(ValueError, match="chunks say"):
        gridmatch.dask.find([1], halved).compute()


def test_nothing_is_read_until_it_is_computed_but_mistakes_are_told():
    def unreadable(block):
        raise OSError("read")

    text = da.from_array(VOLUME, 12).map_blocks(unreadable, meta=VOLUME[:0, :0, :0])
    lazy = gridmatch.dask.find(BLOCK, text)
    with pytest.raises(OSError, match="read"):
        lazy.compute()
    with pytest.raises(ValueError, match="two axes"):
        gridmatch.dask.find(BLOCK, text, model="r")
    with pytest.raises(ValueError, match="holds no cell"):
        gridmatch.dask.find(BLOCK, text, region=np.s_[30:])
    with pytest.raises(ValueError, match="unknown"):
        gridmatch.dask.find([1], text[text > 0])
    assert gridmatch.dask.find(BLOCK, text[:0]).compute() == []


@pytest.mark.parametrize(("no_overlap", "most"), [(False, 2), (True, 9**3 + 1)])
def test_best_does_not_gather_every_end(monkeypatch, no_overlap, most):
    merge, sizes = gridmatch.dask._merge, []

    def watched(searcher, whole, *parts):
        sizes.extend(map(len, parts))
        return merge(searcher, whole, *parts)

    monkeypatch.setattr(gridmatch.dask, "_merge", watched)
    options = {"best": 2, "no_overlap": no_overlap}
    found = gridmatch.dask.find(BLOCK, da.from_array(VOLUME, 12), **options).compute()
    assert found == gridmatch.find(BLOCK, VOLUME, **options)
    assert 0 < max(sizes) <= most


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.parametrize(
    ("chunks", "options"),
    [
        (12, {}),
        ((3, 12, 12), {"max_errors": 100}),
        (12, {"model": "rc", "max_errors": 8}),
        (12, {"best": 3, "no_overlap": True}),
        (12, {"min_score": 0.3, "angle": "-30:30:15", "max_overlap": "25%"}),
    ],
)
def test_on_a_cluster(client, chunks, options):
    lazy = gridmatch.dask.find(BLOCK, da.from_array(VOLUME, chunks), **options)
    found = client.compute(lazy).result(timeout=120)
    assert found == gridmatch.find(BLOCK, VOLUME, **options)
    assert [10, 10, 10] in found.start.tolist()


def test_a_worker_is_closed_in_the_middle(client, tmp_path):
    closed = tmp_path / "closed"

    def close_once(block, block_id=None):
        if block_id == (2, 2, 2) and not closed.exists():
            closed.write_text(get_worker().address)
            os._exit(0)
        return block

    workers = set(client.nthreads())
    text = da.from_array(VOLUME, 6).map_blocks(close_once, meta=VOLUME[:0, :0, :0])
    found = client.compute(gridmatch.dask.find(BLOCK, text, 100)).result(timeout=120)
    assert workers - set(client.nthreads()) == {closed.read_text()}
    assert found == gridmatch.find(BLOCK, VOLUME, 100)
    assert len(found) > 1


def test_a_masked_dask_array_is_refused_by_the_plain_search():
    text = da.ma.masked_equal(da.arange(6, chunks=3), 2)
    with pytest.raises(TypeError, match="lose its mask"):
        gridmatch.find([2], text)
