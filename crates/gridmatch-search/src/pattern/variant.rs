use std::sync::Arc;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Rectangle, Result, Transform};
use gridmatch_engines::{Cache, Limit, Slot};

use super::cubic::{CUBIC_BYTES, enlarged};
use super::masked::Masked;
use super::scale::scaled;
use super::turn::{turned, turned_shape};

/// One pattern at one size, which its turns share.
#[derive(Debug)]
pub(super) struct Size {
    pub original: Arc<Masked>,
    pub is_inverted: bool,
    /// Whether `original` is the pattern's alpha, to be sought in grey.
    pub is_outline: bool,
    pub scale: f64,
    /// Whether it is enlarged by cubics. If not, its cells are area averages.
    pub is_smooth: bool,
    pub shape: Coords,
    pub masked: Slot<Masked>,
    pub cache: Arc<Cache>,
}

impl Size {
    fn masked(&self) -> Result<Arc<Masked>> {
        if self.shape == self.original.shape() {
            return Ok(self.original.clone());
        }
        self.masked
            .get_or_make(&self.cache, || self.resized(&self.original, &self.shape).map(weighed))
    }

    fn resized(&self, masked: &Masked, shape: &[usize]) -> Result<Masked> {
        if self.is_smooth { enlarged(masked, shape) } else { scaled(masked, shape) }
    }
}

fn weighed(masked: Masked) -> (Arc<Masked>, usize) {
    let bytes = masked.bytes();
    (Arc::new(masked), bytes)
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
    masked: Slot<Masked>,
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
            transform: Transform::new(size.scale, mirrored, degrees)
                .with_inverted(size.is_inverted),
            significant_cells: coords::volume(&shape),
            shape,
            limit: Limit { max_errors: 0, min_score: f64::NEG_INFINITY },
            is_optional,
            size: size.clone(),
            masked: Slot::default(),
        }
    }

    /// The pattern at its own size, and with no turn.
    pub fn original(&self) -> &Masked {
        &self.size.original
    }

    pub fn is_outline(&self) -> bool {
        self.size.is_outline
    }

    pub fn is_smooth(&self) -> bool {
        self.size.is_smooth
    }

    pub fn is_resized(&self) -> bool {
        self.size.shape != self.original().shape()
    }

    /// Whether both give the same match. A whole factor has a smooth variant, and next to it one
    /// with repeated cells.
    pub fn has_pose_of(&self, other: &Self) -> bool {
        self.pattern == other.pattern && self.transform == other.transform
    }

    fn is_original(&self) -> bool {
        let is_turned = self.transform.is_mirrored() || self.transform.degrees() != 0.0;
        !is_turned && self.shape == self.original().shape()
    }

    /// The most bytes that are kept of its cells, and the most that making them takes.
    pub fn cell_bytes(&self) -> [usize; 2] {
        if self.is_original() {
            return [0; 2];
        }
        let original = self.original().cells.grid();
        // Those of its size are kept beside its own.
        let kept = Masked::bytes_like(&original, coords::volume(&self.shape)).saturating_mul(2);
        let cubic = if self.is_smooth() { CUBIC_BYTES * coords::volume(&self.shape) } else { 0 };
        [kept, Masked::making_bytes(&original, &self.shape).saturating_add(cubic)]
    }

    pub fn is_quarter_turn(&self) -> bool {
        self.transform.degrees() % 90.0 == 0.0
    }

    pub fn masked(&self) -> Result<Arc<Masked>> {
        let (mirrored, degrees, size) =
            (self.transform.is_mirrored(), self.transform.degrees(), &self.size);
        if (mirrored, degrees) == (false, 0.0) {
            return size.masked();
        }
        self.masked.get_or_make(&size.cache, || {
            if !self.is_quarter_turn() {
                return turned(&*size.masked()?, degrees).map(weighed);
            }
            // Turning first keeps the order in which floats are averaged.
            let Masked { cells, wildcards } = &*size.original;
            let moved = Masked::turned(
                &cells.grid(),
                wildcards.as_ref(),
                mirrored,
                (degrees / 90.0) as u8,
            )?;
            Ok(weighed(if moved.shape() == self.shape {
                moved
            } else {
                size.resized(&moved, &self.shape)?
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
