use std::sync::Arc;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Rectangle, Result, Transform};
use gridmatch_engines::{Budget, Limit, Stash};

use super::figure::Figure;
use super::scale::scaled;
use super::turn::{turned, turned_shape};

/// One pattern at one size, which its turns share.
#[derive(Debug)]
pub(super) struct Size {
    pub original: Arc<Figure>,
    pub scale: f64,
    pub shape: Coords,
    pub figure: Stash<Figure>,
    pub budget: Arc<Budget>,
}

impl Size {
    fn figure(&self) -> Result<Arc<Figure>> {
        if self.shape == self.original.shape() {
            return Ok(self.original.clone());
        }
        self.figure.get_or_make(&self.budget, || scaled(&self.original, &self.shape).map(weighed))
    }
}

fn weighed(figure: Figure) -> (Arc<Figure>, usize) {
    let bytes = figure.bytes();
    (Arc::new(figure), bytes)
}

/// One pattern in one pose. Its cells are made on first use, and kept while there is room.
#[derive(Debug)]
pub(crate) struct Variant {
    pub pattern: usize,
    pub transform: Transform,
    pub shape: Coords,
    /// All the cells, if the model has no use for the true number.
    pub significant_cells: usize,
    /// Its errors are at most the number of cells, which no distance exceeds.
    pub limit: Limit,
    /// Whether it is one of a range, and so is passed over if it is flat.
    pub is_optional: bool,
    size: Arc<Size>,
    figure: Stash<Figure>,
}

impl Variant {
    /// A variant whose cells are not counted yet, and that allows no error.
    pub(super) fn new(
        pattern: usize,
        size: &Arc<Size>,
        (mirrored, degrees): (bool, f64),
        is_optional: bool,
    ) -> Self {
        let shape = turned_shape(&size.shape, degrees);
        Self {
            pattern,
            transform: Transform::new(size.scale, mirrored, degrees),
            significant_cells: coords::volume(&shape),
            shape,
            limit: Limit { max_errors: 0, min_score: f64::NEG_INFINITY },
            is_optional,
            size: size.clone(),
            figure: Stash::default(),
        }
    }

    /// The pattern as it was given.
    pub fn original(&self) -> &Figure {
        &self.size.original
    }

    fn is_original(&self) -> bool {
        let is_turned = self.transform.is_mirrored() || self.transform.degrees() != 0.0;
        !is_turned && self.shape == self.original().shape()
    }

    /// The most bytes that are kept of its cells, and the most that making them takes.
    pub fn figure_bytes(&self) -> [usize; 2] {
        if self.is_original() {
            return [0; 2];
        }
        let original = self.original().cells.grid();
        // Those of its size are kept beside its own.
        let kept = Figure::bytes_like(&original, coords::volume(&self.shape)).saturating_mul(2);
        [kept, Figure::making_bytes(&original, &self.shape)]
    }

    pub fn is_quarter_turn(&self) -> bool {
        self.transform.degrees() % 90.0 == 0.0
    }

    pub fn figure(&self) -> Result<Arc<Figure>> {
        let (mirrored, degrees, size) =
            (self.transform.is_mirrored(), self.transform.degrees(), &self.size);
        if (mirrored, degrees) == (false, 0.0) {
            return size.figure();
        }
        self.figure.get_or_make(&size.budget, || {
            if !self.is_quarter_turn() {
                return turned(&*size.figure()?, degrees).map(weighed);
            }
            // Turning first keeps the order in which floats are averaged.
            let Figure { cells, wildcards } = &*size.original;
            let moved = Figure::turned(
                &cells.grid(),
                wildcards.as_ref(),
                mirrored,
                (degrees / 90.0) as u8,
            )?;
            Ok(weighed(if moved.shape() == self.shape {
                moved
            } else {
                scaled(&moved, &self.shape)?
            }))
        })
    }

    /// Its outline in a text where it has the shape `lifted`.
    pub fn rectangle(&self, lifted: &[usize], trailing_axes: bool) -> Option<Rectangle> {
        let end = if trailing_axes { self.shape.len().max(2) } else { lifted.len() };
        let bounds = *lifted.get(..end)?.last_chunk()?;
        let sides = self.size.shape.last_chunk().copied().unwrap_or(bounds);
        Some(Rectangle { axis: end - 2, sides, bounds })
    }
}
