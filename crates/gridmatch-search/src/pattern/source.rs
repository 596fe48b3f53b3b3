use gridmatch_core::cells::{Alpha, cells_equal_to, cells_with, opaque};
use gridmatch_core::coords::{Coords, display};
use gridmatch_core::{Array, Error, Grid, Number, Result};

/// What to look for: cells, some of which may be wildcards.
///
/// Anything that converts into a [`Grid`] converts into a pattern without any, except that a
/// `&Document` of `gridmatch-io` brings its mask.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pattern<'a> {
    pub(crate) cells: Grid<'a>,
    masks: Vec<Grid<'a>>,
    wildcards: Vec<Vec<Number>>,
}

impl<'a> Pattern<'a> {
    /// A pattern of these cells.
    pub fn new(cells: impl Into<Grid<'a>>) -> Self {
        let cells = cells.into();
        Self { masks: Vec::from_iter(cells.carried_mask()), cells, wildcards: Vec::new() }
    }

    /// Makes a wildcard of each cell where `mask`, of the pattern's shape, is 0 in every colour.
    pub fn mask(mut self, mask: impl Into<Grid<'a>>) -> Self {
        self.masks.push(mask.into());
        self
    }

    /// Makes a wildcard of each cell that has this value: one number for all its colours, or a
    /// number for each, with or without alpha. Three numbers are a colour, which also meets a grey
    /// and passes over a second or fourth channel.
    pub fn wildcard(mut self, value: &[Number]) -> Self {
        self.wildcards.push(value.to_vec());
        self
    }

    pub(crate) fn check_intact(&self) -> Result<()> {
        self.masks.iter().chain([&self.cells]).try_for_each(Grid::check_intact)
    }

    /// Which cells are wildcards, if any can be. `index` is for errors.
    pub(crate) fn find_wildcards(&self, index: usize, alpha: Alpha) -> Result<Option<Array<bool>>> {
        let cells = &self.cells;
        let by_alpha = cells.has_alpha() && alpha == Alpha::Mask;
        if !by_alpha && self.masks.is_empty() && self.wildcards.is_empty() {
            return Ok(None);
        }
        let mut flags = vec![false; cells.layout().len()];
        if by_alpha {
            let solid = cells_with(cells, &[(cells.channels() - 1, opaque(cells.sample_type()))]);
            flags = solid.into_iter().map(|solid| !solid).collect();
            if !flags.contains(&false) {
                return Err(Error::AllWildcards { pattern: index, by_alpha });
            }
        }
        for mask in &self.masks {
            let long_sides = |grid: &Grid<'_>| -> Coords {
                grid.shape().iter().copied().skip_while(|&side| side == 1).collect()
            };
            if long_sides(mask) != long_sides(cells) {
                let reason = format!(
                    "it is {} and the pattern is {}",
                    display(mask.shape()),
                    display(cells.shape())
                );
                return Err(Error::invalid("mask", reason));
            }
            mark(&mut flags, cells_equal_to(mask, &[Number::Int(0)])?);
        }
        for value in &self.wildcards {
            mark(&mut flags, cells_equal_to(cells, value)?);
        }
        Ok(Some(Array::new(flags, cells.shape())?))
    }
}

impl<'a, T: Into<Grid<'a>>> From<T> for Pattern<'a> {
    fn from(cells: T) -> Self {
        Self::new(cells)
    }
}

fn mark(flags: &mut [bool], more: Vec<bool>) {
    flags.iter_mut().zip(more).for_each(|(flag, wild)| *flag |= wild);
}
