"""Cutting the region out of a text that must be converted, so that the rest is spared."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import axis_index, is_image, is_in_place
from ._options import Spans


def cut(text: Any, region: Spans, channel_axis: int | None) -> tuple[Any, list[int] | None]:
    """The region's cells and the whole text's shape, or else the text itself and `None`."""
    if is_image(text):
        shape = [text.height, text.width]
        if slices := _slices(region, shape):
            rows, columns = slices
            return text.crop((columns.start, rows.start, columns.stop, rows.stop)), shape
    elif type(text) is np.ndarray and not is_in_place(text):
        shape = list(text.shape)
        axis = None if channel_axis is None else axis_index(channel_axis, text.ndim)
        if axis is not None:
            del shape[axis]
        # A last side of 3 or 4 draws a warning, which must not depend on the region.
        is_volume = axis is None and len(shape) == 3
        slices = _slices(region, shape)
        if slices and not (is_volume and {shape[2], slices[2].stop - slices[2].start} & {3, 4}):
            if axis is not None:
                slices.insert(axis, slice(None))
            return text[tuple(slices)], shape
    return text, None


def _slices(region: Spans, shape: Sequence[int]) -> list[slice]:
    """The region on every axis, or nothing if it is one that the search refuses with the reason."""
    bounds = [bound for span in region for bound in span if bound is not None]
    is_plain = all(isinstance(bound, int | np.integer) and bound >= 0 for bound in bounds)
    if len(region) > len(shape) or not is_plain:
        return []
    spans = [(None, None)] * (len(shape) - len(region)) + region
    slices = [
        slice(*slice(*span).indices(side)[:2]) for span, side in zip(spans, shape, strict=True)
    ]
    return slices if all(each.start < each.stop for each in slices) else []
