use gridmatch_core::coords::Coords;
use gridmatch_core::{Grid, Result, Transform, View};

/// Takes a variant's cells, and which of them are wildcards.
pub type FigureSink<'a> = dyn FnMut(&Grid<'_>, Option<&View<'_, bool>>) -> Result<()> + 'a;

/// The variants of a searcher, in the engines' frame.
pub trait Figures: Send + Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// What is known of one without its cells.
    fn outline(&self, variant: usize) -> Outline;

    /// Shows one of them to `sink`. Its cells may have to be made first.
    fn show(&self, variant: usize, sink: &mut FigureSink<'_>) -> Result<()>;
}

/// A variant without its cells.
#[derive(Clone, Debug)]
pub struct Outline {
    /// Which of the patterns it is. Those of one pattern are numbered together.
    pub pattern: usize,
    /// Its pose.
    pub transform: Transform,
    /// Its shape.
    pub shape: Coords,
    /// Where its cells can be had from, without making them.
    pub twin: Option<Twin>,
}

/// An earlier variant, whose last two axes need only turning.
#[derive(Clone, Copy, Debug)]
pub struct Twin {
    /// Its number.
    pub variant: usize,
    /// The clockwise quarter turns.
    pub quarters: usize,
}
