use std::fmt;
use std::sync::Arc;

use gridmatch_core::{Grid, Number};

use crate::cells::Cells;
use crate::error::{Fault, Result};
use crate::origin::Origin;
use crate::text::table::Table;
use crate::{Format, Kind};

/// A decoded file. Clones share the cells.
#[derive(Clone)]
pub struct Document {
    pub(crate) origin: Origin,
    pub(crate) cells: Cells,
    pub(crate) mask: Option<Cells>,
    /// The values whose cells are in the mask.
    pub(crate) wildcards: Arc<Vec<Vec<Number>>>,
    pub(crate) table: Option<Arc<Table>>,
    pub(crate) doubts: Vec<String>,
    /// Whether the doubts are ones that reading it as an array would settle.
    pub(crate) is_meant_as_array: bool,
    /// Whether pairing made NaN of a table's empty fields.
    pub(crate) gaps_are_nan: bool,
    /// Whether letter case was folded.
    pub(crate) folded: bool,
}

impl Document {
    pub(crate) fn new(origin: Origin, cells: Cells) -> Self {
        Self {
            origin,
            cells,
            mask: None,
            wildcards: Arc::default(),
            table: None,
            doubts: Vec::new(),
            is_meant_as_array: false,
            gaps_are_nan: false,
            folded: false,
        }
    }

    /// The name that the file was opened by.
    pub fn name(&self) -> &str {
        &self.origin.name
    }

    /// The name of the [part](crate::Source::parts) that this is, if the file has parts.
    pub fn part(&self) -> Option<&str> {
        self.origin.part()
    }

    /// What messages call it.
    #[doc(hidden)]
    pub fn label(&self) -> &str {
        self.origin.label()
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.origin.kind
    }

    /// How the file was stored.
    pub fn format(&self) -> Format {
        self.origin.format
    }

    /// The length of each axis. Channels are not an axis.
    pub fn shape(&self) -> &[usize] {
        self.cells.shape()
    }

    /// The cells. Characters are their code points. The words of a table are codes, which agree
    /// with another table's only once the two are [paired](crate::Reader::pair).
    pub fn grid(&self) -> Grid<'_> {
        self.cells.grid()
    }

    /// A grid of the same shape that is 0 at this pattern's wildcards, if it has any besides
    /// those that alpha makes. A pattern that is made of `&document` has this mask, and one that is
    /// made of its [`grid`](Self::grid) has not.
    pub fn mask(&self) -> Option<Grid<'_>> {
        self.mask.as_ref().map(Cells::grid)
    }

    /// The ways in which the file may have been read otherwise than its author meant.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// Whether a pattern with fewer axes gains them at the end, as NIfTI's (i, j, k, t) needs.
    pub fn has_trailing_axes(&self) -> bool {
        self.origin.has_trailing_axes()
    }

    /// Whether some cells stand for characters or words, so that an average of them is nonsense.
    pub fn is_symbolic(&self) -> bool {
        let has_words = |table: &Table| table.words().any(|w| !(w.is_empty() && self.gaps_are_nan));
        self.kind() == Kind::Text || self.table.as_deref().is_some_and(has_words)
    }

    /// Refuses to have a [symbolic](Self::is_symbolic) pattern scaled by a fraction.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](crate::ErrorKind::Mismatch) in that case.
    pub fn check_scale(&self, scales: &[f64]) -> Result<()> {
        if scales.iter().all(|scale| scale.fract() == 0.0) { Ok(()) } else { self.check_averaged() }
    }

    /// Refuses to have a [symbolic](Self::is_symbolic) pattern resampled, as a fractional size or a
    /// turn other than a quarter would.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](crate::ErrorKind::Mismatch) in that case.
    pub fn check_averaged(&self) -> Result<()> {
        self.check_numbers(
            "characters and words have no averages, so only whole factors and quarter turns serve",
        )
    }

    /// Refuses to have a [symbolic](Self::is_symbolic) pattern or text scored by `ncc` or `ccc`.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](crate::ErrorKind::Mismatch) in that case.
    pub fn check_scored(&self) -> Result<()> {
        self.check_numbers(
            "characters and words have no correlation, so only the models that count errors serve",
        )
    }

    fn check_numbers(&self, cause: &'static str) -> Result<()> {
        if self.is_symbolic() { Err(Fault::mismatch(cause).of(self.label())) } else { Ok(()) }
    }
}

impl<'a> From<&'a Document> for Grid<'a> {
    fn from(document: &'a Document) -> Self {
        document.grid().masked_by(document.mask.as_ref().map(Cells::bytes))
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.origin).field(&self.grid()).finish()
    }
}
