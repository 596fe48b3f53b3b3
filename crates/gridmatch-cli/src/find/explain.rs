//! `--explain`: what is kept of each miss until the whole file is searched.

use gridmatch::explain::{Miss, Spelling};
use gridmatch_io::draw::{self, Picture};
use gridmatch_io::{Document, Kind};

use crate::console::Console;

/// Why one pattern has no match in one text.
pub(super) struct Explained {
    miss: Miss,
    /// The names of the pattern and the text.
    subject: String,
    in_pixels: bool,
}

/// For each pattern, its miss unless it has a match.
#[derive(Default)]
pub(super) struct Misses(pub Vec<Option<Explained>>);

impl Explained {
    pub fn new(miss: Miss, pattern: &Document, text: &Document) -> Self {
        let subject = format!("{} in {}", pattern.label(), text.label());
        Self { miss, subject, in_pixels: text.kind() == Kind::Picture }
    }

    /// Among the parts of a file, the greatest is the one to tell of.
    fn promise(&self) -> (Option<f64>, Option<f64>) {
        let remedy = self.miss.remedy.as_ref().map(|remedy| remedy.found.score());
        (remedy, self.miss.closest.as_ref().map(gridmatch::Match::score))
    }
}

impl Misses {
    /// Adds those of another part. A match in any part is one in the file.
    pub fn join(&mut self, later: Self) {
        for (own, other) in self.0.iter_mut().zip(later.0) {
            *own = own
                .take()
                .zip(other)
                .map(|(own, other)| if other.promise() > own.promise() { other } else { own });
        }
    }

    pub fn say(&self, console: &Console) {
        for Explained { miss, subject, in_pixels } in self.0.iter().flatten() {
            for line in miss.lines(Spelling { as_flags: true, in_pixels: *in_pixels }) {
                console.explanation(format_args!("{subject}: {line}"));
            }
        }
    }

    /// `picture`, with the panels of each miss under it.
    pub fn under<'a>(
        &'a self,
        picture: Picture<'a>,
        patterns: &[Document],
        trailing_axes: bool,
    ) -> Picture<'a> {
        let panels = self.0.iter().zip(patterns).filter_map(|(explained, pattern)| {
            let shown = explained.as_ref()?.miss.comparison.as_ref()?;
            let grids = [shown.pattern.grid(), shown.window.grid()];
            Some(draw::panels(
                pattern.label(),
                grids,
                &shown.difference,
                pattern.is_symbolic(),
                trailing_axes,
            ))
        });
        panels.fold(picture, Picture::above)
    }
}
