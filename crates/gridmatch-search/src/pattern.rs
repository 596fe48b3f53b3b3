//! Patterns as users give them, and the turned and scaled variants that are searched for.

use gridmatch_core::cells::{Alpha, cells_equal_to, cells_with, opaque};
use gridmatch_core::coords::{self, Coords, display};
use gridmatch_core::{Array, Error, Grid, GridBuf, Number, Result, Sample, Transform};
use gridmatch_engines::Limit;

use crate::scale::scaled;
use crate::{MaxErrors, Orient, SearcherBuilder};

/// Distances are counted in 31 bits.
const MAX_CELLS: usize = i32::MAX as usize;

/// What to look for: cells, some of which may be wildcards.
///
/// Anything that converts into a [`Grid`] converts into a pattern without any.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pattern<'a> {
    cells: Grid<'a>,
    masks: Vec<Grid<'a>>,
    wildcards: Vec<Vec<Number>>,
}

impl<'a> Pattern<'a> {
    /// A pattern of these cells.
    pub fn new(cells: impl Into<Grid<'a>>) -> Self {
        Self { cells: cells.into(), masks: Vec::new(), wildcards: Vec::new() }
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

    /// Which cells are wildcards, if any can be. `index` is for errors.
    fn find_wildcards(&self, index: usize, alpha: Alpha) -> Result<Option<Array<bool>>> {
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

/// Packed cells, and which of them are wildcards.
#[derive(Debug)]
pub(crate) struct Figure {
    pub cells: GridBuf,
    pub wildcards: Option<Array<bool>>,
}

impl Figure {
    fn is_wildcard(&self, cell: usize) -> bool {
        self.wildcards.as_ref().is_some_and(|flags| flags.as_slice()[cell])
    }

    /// A packed copy of `cells`, mirrored if asked and then turned.
    fn turned(
        cells: &Grid<'_>,
        wildcards: Option<&Array<bool>>,
        mirrored: bool,
        quarter_turns: u8,
    ) -> Result<Self> {
        let turn = |grid: Grid<'_>| -> Result<GridBuf> {
            let last = grid.ndim() - 1;
            let mut swapped: Coords = (0..=last).collect();
            swapped.swap(last.saturating_sub(1), last);
            let grid = if mirrored { grid.flipped(last)? } else { grid };
            Ok((0..quarter_turns)
                .try_fold(grid, |grid, _| grid.permuted(&swapped)?.flipped(last))?
                .to_buf())
        };
        let turn_flags = |flags: &Array<bool>| {
            let flags = turn(flags.into())?;
            let bytes = u8::recover(flags.grid().samples()).unwrap_or_default();
            Array::new(bytes.iter().map(|&flag| flag != 0).collect(), flags.grid().shape())
        };
        Ok(Self { cells: turn(cells.clone())?, wildcards: wildcards.map(turn_flags).transpose()? })
    }

    /// Whether both have the same wildcards, and the same values elsewhere but for ignored alpha.
    fn equals(&self, other: &Self, alpha: Alpha) -> bool {
        let (a, b) = (self.cells.grid(), other.cells.grid());
        let compared = if alpha == Alpha::Compare { a.channels() } else { a.color_channels() };
        let same_cell = |cell: usize| {
            let mut samples = cell * a.channels()..cell * a.channels() + compared;
            self.is_wildcard(cell) == other.is_wildcard(cell)
                && (self.is_wildcard(cell)
                    || samples.all(|at| a.samples().get(at) == b.samples().get(at)))
        };
        a.shape() == b.shape() && (0..a.layout().len()).all(same_cell)
    }
}

/// One pattern, in one orientation and at one size.
#[derive(Debug)]
pub(crate) struct Variant {
    pub pattern: usize,
    pub transform: Transform,
    pub figure: Figure,
    pub shape: Coords,
    pub significant_cells: usize,
    /// Its errors are at most the number of cells, which no distance exceeds.
    pub limit: Limit,
}

impl Variant {
    /// The distinct variants of pattern number `index`, by turn and then by size.
    pub fn all_of(
        index: usize,
        pattern: &Pattern<'_>,
        options: &SearcherBuilder,
    ) -> Result<Vec<Self>> {
        let cells = &pattern.cells;
        if cells.layout().is_empty() {
            return Err(Error::EmptyPattern { pattern: index });
        }
        if options.orient != Orient::None && cells.ndim() < 2 {
            return Err(Error::invalid("orient", "a pattern needs two axes to be turned"));
        }
        check_size(cells, cells.shape(), options)?;
        let wildcards = pattern.find_wildcards(index, options.alpha)?;

        let mut variants: Vec<Self> = Vec::new();
        for (mirrored, quarter_turns) in options.orient.forms() {
            for &scale in &options.scales {
                let turned = Figure::turned(cells, wildcards.as_ref(), mirrored, quarter_turns)?;
                let figure = match scale {
                    1.0 => turned,
                    _ => scaled(turned, scale, |shape| check_size(cells, shape, options))?,
                };
                if !variants.iter().any(|known| known.figure.equals(&figure, options.alpha)) {
                    variants.push(Self::new(
                        index,
                        Transform::new(scale, mirrored, 90.0 * f64::from(quarter_turns)),
                        figure,
                        options,
                    )?);
                }
            }
        }
        Ok(variants)
    }

    fn new(
        pattern: usize,
        transform: Transform,
        figure: Figure,
        options: &SearcherBuilder,
    ) -> Result<Self> {
        let shape = Coords::from_slice(figure.cells.grid().shape());
        let cells = coords::volume(&shape);
        let wildcards =
            figure.wildcards.iter().flat_map(Array::as_slice).filter(|&&flag| flag).count();
        if wildcards == cells {
            return Err(Error::AllWildcards { pattern, by_alpha: false });
        }
        let unset = MaxErrors::Count(if options.best.is_some() { usize::MAX } else { 0 });
        let max_errors = options.max_errors.unwrap_or(unset).of(cells - wildcards).min(cells);
        Ok(Self {
            pattern,
            transform,
            figure,
            shape,
            significant_cells: cells - wildcards,
            limit: Limit { max_errors },
        })
    }
}

/// Refuses a variant of `shape` that is too large to count in, or to hold with its two bounds.
fn check_size(cells: &Grid<'_>, shape: &[usize], options: &SearcherBuilder) -> Result<()> {
    let count = coords::volume(shape);
    options.check_memory(coords::volume(&[
        count,
        cells.channels(),
        cells.sample_type().size(),
        3,
    ]))?;
    if count > MAX_CELLS {
        return Err(Error::Layout(format!(
            "a pattern can have {MAX_CELLS} cells, not {}",
            display(shape)
        )));
    }
    Ok(())
}
