//! The axes that a TIFF's writer recorded, in one form for all writers.

use std::ops::Range;

use gridmatch_core::coords::{display, volume};

use super::color::Color;
use super::page::Page;

/// The first series of a file, as its writer describes it.
pub(super) struct Description {
    /// With the axes of a page.
    pub shape: Vec<usize>,
    pub planes: Planes,
    /// How many images the file must hold, with or without a directory for each.
    pub promised: usize,
    /// Whether the writer says that the samples of a pixel are its colours.
    pub names_colors: bool,
}

/// Where the planes of a series are.
pub(super) enum Planes {
    /// In the directories from the first on.
    InOrder,
    /// As that, where the description counts one image and the pages say how many there are.
    Uncounted,
    /// Each run of directories, with the place of its first in the series.
    Placed(Vec<(usize, Range<usize>)>),
    /// Some are in other files.
    Elsewhere,
}

impl Description {
    /// Pages along the `outer` axes, of which those of length 1 are dropped.
    pub fn stack(outer: &[usize], page: &Page) -> Self {
        let outer = outer.iter().copied().filter(|&side| side != 1);
        let shape = outer.chain(page.raw_shape()).collect();
        Self { shape, planes: Planes::InOrder, promised: 0, names_colors: true }
    }

    /// How a stack of `count` pictures like `page` departs from what is described, if it does.
    pub fn doubt(&self, page: &Page, count: usize) -> Option<String> {
        let shape = display(&self.shape);
        let long = |shape: &[usize]| shape.iter().filter(|&&side| side != 1).count();
        let outer_axes = long(&self.shape).saturating_sub(long(&page.raw_shape()));
        let planes = volume(&self.shape) / volume(&page.raw_shape());
        let is_inverted = matches!(page.color, Color::Gray { white_is_zero: true });
        let read_as = if is_inverted && page.is_picture() {
            "a picture in which 0 is white"
        } else if page.samples > 1 && !self.names_colors && (page.planar || !page.is_picture()) {
            &format!("pixels of {} channels", page.samples)
        } else if outer_axes > 1 && count > 1 {
            &format!("one run of {count} pages")
        } else if planes > count && !matches!(self.planes, Planes::Elsewhere) {
            "separate pages"
        } else {
            return None;
        };
        Some(format!("its description records an array of {shape}, but it is read as {read_as}"))
    }
}
