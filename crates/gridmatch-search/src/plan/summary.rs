use gridmatch_core::coords::Coords;
use gridmatch_engines::Algorithm;
use gridmatch_simd::SimdLevel;

/// How a search of one text is carried out.
///
/// The choices depend on the machine and may differ between releases. The matches never do.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) algorithm: Algorithm,
    pub(crate) simd: SimdLevel,
    pub(crate) threads: usize,
    pub(crate) tile: Coords,
    pub(crate) poses: usize,
    pub(crate) pattern_fits: bool,
}

impl Plan {
    /// The algorithm that the search begins with, for the first pattern that fits.
    ///
    /// It is [`Algorithm::Auto`] only if the text is too small for any match, so that nothing runs.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The vector level.
    pub fn simd(&self) -> SimdLevel {
        self.simd
    }

    /// The most threads that run. A short search stays on the caller's.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The number of turns and sizes that are searched for, of all the patterns together.
    pub fn poses(&self) -> usize {
        self.poses
    }

    /// The ends in a tile, along each axis.
    #[doc(hidden)]
    pub fn tile(&self) -> &[usize] {
        &self.tile
    }

    /// Whether any pattern is small enough for the text, along the axes where it must be.
    pub fn pattern_fits(&self) -> bool {
        self.pattern_fits
    }
}
