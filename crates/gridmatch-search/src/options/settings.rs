//! What the crates above need to know of a builder's options.

use gridmatch_core::Model;
use gridmatch_engines::Algorithm;

use super::series::Series;

/// The options that reading a file, or judging the length of a search, depends on.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The model, given or implied.
    pub model: Model,
    /// The algorithm, which is `Auto` unless it was forced.
    pub algorithm: Algorithm,
    /// Whether colours are compared as grey.
    pub gray: bool,
    /// How far two cells that match can differ.
    pub tolerance: f64,
    /// The option, if there is one, under which some pose averages cells.
    pub averaging: Option<&'static str>,
    /// The sizes times the angles, unless either is a range.
    pub listed_poses: Option<usize>,
}

pub(super) fn listed(series: &Series) -> Option<usize> {
    (!series.is_range()).then(|| series.given().len())
}
