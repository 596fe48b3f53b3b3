//! Which cells of a plane count, and what stands in for those that do not.

use gridmatch_core::coords::Coords;

use super::plane::{Plane, greater, sum_pairs};

/// The cells that are not wildcards, at a variant's size and at that of the comparison.
pub(super) struct Cared {
    /// 1 or 0 for each cell of the variant, if it has wildcards.
    of_variant: Option<Plane>,
    /// For each compared cell, the share of it that counts, likewise.
    shares: Option<Plane>,
    /// 1 or 0 for each compared cell.
    pub flags: Plane,
}

impl Cared {
    pub fn new(of_variant: Option<Plane>, compared: &Coords) -> Self {
        let shares = of_variant.clone().map(|flags| flags.reduced(compared));
        let flags = match &shares {
            Some(shares) => {
                let most = shares.peak().0;
                shares.clone().map(|share| f32::from(share > 0.5 * most))
            }
            None => Plane::filled(compared, 1.0),
        };
        Self { of_variant, shares, flags }
    }

    pub fn bytes(&self) -> usize {
        self.of_variant.iter().chain(&self.shares).chain([&self.flags]).map(Plane::bytes).sum()
    }

    /// `plane`, of the variant's shape, with 0 under each wildcard.
    pub fn cleared(&self, plane: Plane) -> Plane {
        match &self.of_variant {
            Some(flags) => plane.zip(flags, |cell, flag| if flag > 0.0 { cell } else { 0.0 }),
            None => plane,
        }
    }

    /// A [cleared](Self::cleared) plane at the compared size. Each wildcard takes the mean of the
    /// nearest cells that count, so that filters can pass over it.
    pub fn compared(&self, plane: Plane) -> Plane {
        let plane = plane.reduced(&self.flags.shape);
        let Some(shares) = &self.shares else { return plane };
        // The weights fall so steeply that a cell which counts keeps its value.
        let spread = |plane: &Plane| {
            let wider = |before: f32, own, after| own + 1e-3 * (before + after);
            plane.around(1, wider).around(1, wider)
        };
        let mean = |sum: f32, weight: f32| sum / greater(weight, f32::MIN_POSITIVE);
        spread(&plane).zip(&spread(shares), mean)
    }

    /// The mean of a compared plane's cells that count, and their standard deviation.
    pub fn moments(&self, plane: &Plane) -> [f32; 2] {
        let total = |term: &dyn Fn(&[f32], &[f32]) -> f32| {
            let parts = plane.cells.chunks(4096).zip(self.flags.cells.chunks(4096));
            parts.map(|(cells, flags)| f64::from(term(cells, flags))).sum::<f64>()
        };
        let count = total(&|cells, flags| sum_pairs(cells, flags, |_, flag| flag));
        let mean = (total(&|cells, flags| sum_pairs(cells, flags, |cell, flag| cell * flag))
            / count) as f32;
        let square = |cell: f32, flag| (cell - mean) * (cell - mean) * flag;
        [mean, (total(&|cells, flags| sum_pairs(cells, flags, square)) / count).sqrt() as f32]
    }
}
