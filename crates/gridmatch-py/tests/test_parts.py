"""Files of several texts, and sources that are neither arrays nor paths."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import gridmatch
from gridmatch import Text

MOTIF = Text("GATTACA")
CELLS = np.random.default_rng(0).integers(0, 256, (6, 20, 30), dtype=np.uint8)


@pytest.fixture
def genome(tmp_path: Path) -> Path:
    path = tmp_path / "g.fa"
    path.write_text(">near x\nGATT\nTCA\n>short\nGA\n>twice\nGATTAC\nAGATTACA\n>once\nGATTACA\n")
    return path


def places(found: gridmatch.Matches) -> list[str]:
    return [f"{match.part}:{match.end[-1]}" for match in found]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"max_errors": 1}, ["near:7", "twice:7", "twice:14", "once:7"]),
        ({"best": 4}, ["twice:7", "twice:14", "once:7", "near:7"]),
        ({"best": 4, "max_count": 1}, ["twice:7"]),
        ({"max_errors": 1, "max_count": 2}, ["near:7", "twice:7"]),
    ],
)
def test_selection_goes_by_file(
    genome: Path, options: gridmatch.Options, expected: list[str]
) -> None:
    searcher = gridmatch.Searcher(MOTIF, **options)
    found = searcher.find(genome)
    assert places(found) == expected
    assert searcher.count(genome) == len(expected)
    assert pickle.loads(pickle.dumps(found)) == found


def test_matches_are_aligned_in_their_own_parts(genome: Path) -> None:
    searcher = gridmatch.Searcher(MOTIF, best=4)
    found = searcher.find(genome)
    assert [len(each.edits) for each in searcher.align(genome, found)] == [0, 0, 0, 1]
    assert searcher.align(genome, found[3]).edits[0].text == np.s_[0:1, 4:5]
    with pytest.raises(ValueError, match="0 parts named 'near'"):
        searcher.align(Text("GATTTCA"), found[3])


def test_what_needs_one_text_refuses_several(genome: Path) -> None:
    with pytest.raises(ValueError, match=r"g\.fa.*4 parts"):
        gridmatch.distance_map(MOTIF, genome)


def test_each_part_of_a_pattern_is_a_pattern(genome: Path, tmp_path: Path) -> None:
    (tmp_path / "p.fa").write_text(">a\nCAGA\n>b\nTTTC\n")
    searcher = pickle.loads(pickle.dumps(gridmatch.Searcher([tmp_path / "p.fa", Text("CC")])))
    names = [Path(searcher.pattern_names[match.pattern]).name for match in searcher.find(genome)]
    assert names == ["p.fa[b]", "p.fa[a]"]


def test_the_arrays_of_an_npz_keep_their_own_axes(tmp_path: Path) -> None:
    arrays = {"volume": CELLS, "label": np.array("x"), "slice": CELLS[2], "row": CELLS[2, 5]}
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.warns(gridmatch.Note, match="2 parts were passed over"):
        found = gridmatch.find(CELLS[2, 5:9, 3:8], tmp_path / "a.npz")
    assert [(m.part, m.start) for m in found] == [("volume", (2, 5, 3)), ("slice", (5, 3))]
    assert found.end.tolist() == [[3, 9, 8], [1, 9, 8]]
    with pytest.warns(gridmatch.Note, match="1 part was passed over"):
        found = gridmatch.find(CELLS[2, 5, 3:9], tmp_path / "a.npz")
    assert [arrays[m.part][m.slices].size for m in found] == [6, 6, 6]
    assert [m.corners is None for m in found] == [False, False, True]


def test_an_ome_file_with_a_thumbnail(tmp_path: Path) -> None:
    with tifffile.TiffWriter(tmp_path / "t.ome.tif") as file:
        file.write(CELLS)
        file.write(CELLS[0, ::4, ::4])
    with pytest.warns(gridmatch.Note, match="as_array=True") as notes:
        (match,) = gridmatch.find(CELLS[2, 5:9, 3:8], tmp_path / "t.ome.tif")
    assert (match.part, match.start, len(notes)) == ("2", (5, 3), 1)
    with pytest.warns(gridmatch.Note, match="leaves out 1 of its pages"):
        (match,) = gridmatch.find(CELLS[2:4, 5:9, 3:8], tmp_path / "t.ome.tif", as_array=True)
    assert (match.part, match.start) == (None, (2, 5, 3))


def test_text_is_literal_and_a_str_is_a_path() -> None:
    found = gridmatch.find(
        [Text("é?"), Text("B\nd")], Text("abÉx\ncd"), ignore_case=True, wildcard="?"
    )
    assert [(match.pattern, match.start) for match in found] == [(0, (0, 2)), (1, (0, 1))]
    with pytest.raises(FileNotFoundError):
        gridmatch.find("GATTACA", MOTIF)


def test_bytes_are_the_content_of_a_file() -> None:
    file = io.BytesIO()
    Image.fromarray(CELLS[0]).save(file, "PNG")
    assert gridmatch.find(CELLS[0, 2:6, 3:9], file.getvalue())[0].start == (2, 3)
    assert gridmatch.find([b"CC", b"TTA"], b"GATTACA")[0].start == (0, 2)
