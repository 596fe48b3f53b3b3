//! How the engines get at a searcher's variants. A variant is one pattern in one pose.

use gridmatch_core::coords::Coords;
use gridmatch_core::{Grid, Result, Transform, View};

/// Takes a variant's cells, and which of them are wildcards.
pub type CellSink<'a> = dyn FnMut(&Grid<'_>, Option<&View<'_, bool>>) -> Result<()> + 'a;

/// The variants of a searcher, in the engines' axis order.
pub trait Variants: Send + Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// What is known of one without its cells.
    fn info(&self, variant: usize) -> VariantInfo;

    /// Shows one of them to `sink`. Its cells may have to be made first.
    fn show(&self, variant: usize, sink: &mut CellSink<'_>) -> Result<()>;
}

/// A variant without its cells.
#[derive(Clone, Debug)]
pub struct VariantInfo {
    /// Which of the patterns it is. Those of one pattern are numbered together.
    pub pattern: usize,
    /// Its pose.
    pub transform: Transform,
    /// Its shape.
    pub shape: Coords,
    /// An earlier variant that has the same cells, turned.
    pub turn_of: Option<QuarterTurn>,
}

/// A variant, and whole quarter turns of its last two axes.
#[derive(Clone, Copy, Debug)]
pub struct QuarterTurn {
    /// Its number.
    pub variant: usize,
    /// The clockwise quarter turns.
    pub quarters: usize,
}
