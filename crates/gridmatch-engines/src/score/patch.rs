//! The part of a tile that one transform serves, and the walk over its nodes.

use gridmatch_core::coords::{self, Coords};

use super::nodes::Nodes;

/// The nodes whose windows lie in one patch.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub first: Coords,
    pub sides: Coords,
}

/// Up to 64 nodes in one row of a patch.
pub(super) struct Stretch<'a> {
    /// The position of the first, and its row in the set.
    pub position: &'a [usize],
    pub row: usize,
    /// Where the first is in the patch.
    pub at: usize,
    pub len: usize,
}

impl Patch {
    /// Visits all its nodes, in a patch of `shape` and in a set whose leading axes are `rows`.
    pub fn each_stretch(
        &self,
        shape: &[usize],
        rows: &[usize],
        visit: &mut dyn FnMut(Stretch<'_>),
    ) {
        let (last, strides, row_strides) =
            (shape.len() - 1, coords::strides(shape), coords::strides(rows));
        let (mut inside, mut position) = (coords::zeros(last), self.first.clone());
        let (inside, position, first, sides) =
            (&mut inside[..], &mut position[..], &self.first[..], &self.sides[..]);
        let mut is_more = !sides.contains(&0);
        while is_more {
            (0..last).for_each(|axis| position[axis] = first[axis] + inside[axis]);
            let (row, at) =
                (coords::offset(position, &row_strides), coords::offset(inside, &strides));
            for done in (0..sides[last]).step_by(64) {
                position[last] = first[last] + done;
                visit(Stretch { position, row, at: at + done, len: (sides[last] - done).min(64) });
            }
            is_more = coords::advance(inside, &sides[..last]);
        }
    }

    /// How many of `nodes` it holds.
    pub fn count(&self, nodes: &Nodes) -> usize {
        let (last, mut count) = (self.sides.len() - 1, 0);
        self.each_stretch(
            &self.sides,
            &nodes.shape()[..last],
            &mut |Stretch { position, row, len, .. }| {
                let bits = nodes.bits(row, position[last], len);
                count += if bits == 0 { 0 } else { bits.count_ones() as usize };
            },
        );
        count
    }
}
