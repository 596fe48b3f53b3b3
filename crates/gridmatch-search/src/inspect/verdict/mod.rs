//! The verdict on one window: does capture explain every difference from the pattern?
//!
//! A score sums over all cells, so one wrong letter in a long label costs it less than compression
//! does. A verdict first takes out what capture does everywhere, and then looks at the worst place.
//!
//! ```text
//! pattern    0   0 200 200   0   0   0 200   0   0 200 200 200   0   0   0   0   0   0   0
//! copy      10  80 150  80  10  10  80  80  10  80 150 150  80  10  10  10  10  10  10  10
//! twin       0   0 200 200   0   0   0 200   0   0 200 200 200   0   0   0   0 120   0   0
//! ```
//!
//! The copy is dimmed and shifted by half a cell, and scores 0.80. The twin has one stroke more, and
//! scores 0.96. But each cell of the copy is 10, and 0.35 of each of two neighbours in the pattern.
//! That filter is found by least squares, and leaves little. No filter of the pattern puts a
//! stroke where the pattern is plain, so the twin keeps nearly all of its 120. Averaged with its
//! neighbours, that is about a quarter of the contrast, which is a flaw of more than 1.
//!
//! | Step | File | Rejects |
//! |---|---|---|
//! | The fit on a sample of cells | `screen.rs` | Other things, and windows that are off centre |
//! | At another size, moves of rows and columns | `warp.rs` | |
//! | What the fit leaves, in grey | `shape.rs` | Another letter, tick or icon; something in front |
//! | The means of blocks, and the gain | `color.rs` | Another shade or colour |
//!
//! Each test gives a flaw on a scale where 1 is the limit, and the window's is the greatest. It
//! depends on the variant and the window's cells alone. Sums are made in a fixed order, so it is the
//! same at every vector level.

mod cared;
mod color;
mod fit;
mod path;
mod plane;
mod probes;
mod reference;
mod screen;
mod shape;
mod source;
mod subject;
mod warp;

use gridmatch_core::{Match, Result, coords};

use self::reference::Reference;
use self::screen::Screen;
use crate::search::Search;

/// Flaws are rounded to this many parts of 1, so that an equal copy has exactly 0.
const PARTS_OF_ONE: f64 = 1e3;

/// The worst local difference in a window.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Flaw {
    pub size: f64,
    /// Which of the window's cells, in row-major order.
    pub cell: usize,
}

impl Flaw {
    /// Gives this flaw to `found`, whose box has this `shape`.
    pub fn attach(self, found: Match, shape: &[usize]) -> Match {
        let at = coords::add(found.start(), &coords::unravel(self.cell, shape));
        found.with_flaw(self.size, &at)
    }
}

/// The flaw of `variant` on the window of the text that begins at `start`, unless it is over `limit`.
pub(super) fn flaw(
    search: &Search<'_>,
    variant: usize,
    start: &[usize],
    limit: f64,
) -> Result<Option<Flaw>> {
    let prepared = search.prepared;
    let own = &prepared.variants[variant];
    let rounded = |flaw: f32| (f64::from(flaw) * PARTS_OF_ONE).round() / PARTS_OF_ONE;
    let screen = prepared.for_verdicts.screens.get_or_make(variant, || {
        let screen = Screen::new(own, &*own.masked()?, &prepared.options, prepared.kernels);
        Ok((screen.bytes(), screen))
    })?;
    let subject = &screen.subject;
    let window = subject.window(&search.text, start, search.trailing_axes, prepared.kernels);
    // A flaw that rounds down to the limit is not over it.
    let surely_over = (limit + 1.0 / PARTS_OF_ONE) as f32;
    let first = rounded(screen.flaw(&window, surely_over));
    if first > limit {
        return Ok(None);
    }
    let reference = prepared.for_verdicts.references.get_or_make(variant, || {
        let reference =
            Reference::new(own, &*own.masked()?, subject, prepared.options.gray, prepared.kernels);
        Ok((reference.bytes(), reference))
    })?;
    let (worst, cell) = reference.flaw(&window, subject, surely_over);
    let size = first.max(rounded(worst));
    Ok((size <= limit).then_some(Flaw { size, cell }))
}
