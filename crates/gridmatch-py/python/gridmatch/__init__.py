"""Find a small array in a large one, in any dimension: exactly, with errors, or by correlation.

>>> import gridmatch
>>> text = [[0, 1, 2, 3], [1, 9, 3, 0]]
>>> [match.start for match in gridmatch.find([[1, 2, 3]], text, max_errors=1)]
[(0, 1), (1, 0)]

`gridmatch.dask.find` searches a Dask array.
"""

from . import _gridmatch
from ._explaining import Explanation, Miss
from ._functions import (
    algorithms,
    annotate,
    distance,
    distance_map,
    explain,
    find,
    score,
    score_map,
    scores_by_start,
)
from ._matches import Alignment, Edit, Match, Matches
from ._notes import Note
from ._options import Options
from ._searcher import Plan, Searcher
from ._sources import Text

__all__ = [
    "Alignment",
    "Edit",
    "Explanation",
    "Match",
    "Matches",
    "Miss",
    "Note",
    "Options",
    "Plan",
    "Searcher",
    "Text",
    "algorithms",
    "annotate",
    "distance",
    "distance_map",
    "explain",
    "find",
    "score",
    "score_map",
    "scores_by_start",
]
__version__: str = _gridmatch.VERSION
