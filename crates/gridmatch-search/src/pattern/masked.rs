//! A masked pattern: packed cells, and which of them are wildcards.

use gridmatch_core::cells::{Alpha, Criteria, Reading, Values};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Grid, GridBuf, Result, Sample};

#[derive(Debug)]
pub(crate) struct Masked {
    pub cells: GridBuf,
    pub wildcards: Option<Array<bool>>,
}

impl Masked {
    pub fn shape(&self) -> Coords {
        self.cells.grid().shape().into()
    }

    pub fn bytes(&self) -> usize {
        let cells = self.cells.grid();
        Self::bytes_like(&cells, cells.layout().len())
    }

    /// The bytes of a pattern that has `count` cells like these.
    pub fn bytes_like(cells: &Grid<'_>, count: usize) -> usize {
        count.saturating_mul(cells.channels() * cells.sample_type().size() + 1)
    }

    /// The most bytes on the way from `original` to a pose of `shape`: a pattern for each step, and
    /// for each place on each axis, the cells that it averages.
    pub fn making_bytes(original: &Grid<'_>, shape: &[usize]) -> usize {
        let count = coords::volume(shape).max(original.layout().len());
        let sides = shape.iter().chain(original.shape()).copied().fold(0, usize::saturating_add);
        Self::bytes_like(original, count).saturating_mul(4).saturating_add(sides.saturating_mul(64))
    }

    pub fn significant_cells(&self) -> usize {
        let wildcards = self.wildcards.iter().flat_map(Array::as_slice).filter(|&&flag| flag);
        coords::volume(&self.shape()) - wildcards.count()
    }

    /// Its values, as a text like itself would see them.
    pub fn values(&self, criteria: Criteria) -> Result<Values> {
        self.values_for(&Reading::new(&self.cells.grid(), criteria))
    }

    pub fn values_for(&self, reading: &Reading) -> Result<Values> {
        Values::new(&self.cells.grid(), self.wildcards.as_ref().map(Array::view).as_ref(), reading)
    }

    pub fn is_wildcard(&self, cell: usize) -> bool {
        self.wildcards.as_ref().is_some_and(|flags| flags.as_slice()[cell])
    }

    /// A packed copy of `cells`, mirrored if asked and then turned.
    pub fn turned(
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
    pub fn equals(&self, other: &Self, alpha: Alpha) -> bool {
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
