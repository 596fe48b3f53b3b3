//! The windows whose cells are all equal. They score 0, and are half of a screen or a scan.
//!
//! This looks at the keys themselves, so it is sure where sums of floats are not.

use gridmatch_core::Samples;
use gridmatch_core::coords::{self, Coords};

use super::bits::Bits;
use super::tile::Text;
use crate::filter::survivors::packed;

/// For each axis, the cells of a tile that differ from the next one along it. Found on first use.
#[derive(Default)]
pub(in crate::score) struct Changes(Vec<Bits>);

impl Changes {
    fn by_axis(&mut self, text: &Text<'_>) -> &[Bits] {
        let along = |axis: usize| match text.keys {
            Samples::U8(keys) => changes(keys, text, axis),
            Samples::U16(keys) => changes(keys, text, axis),
            Samples::U32(keys) => changes(keys, text, axis),
            Samples::U64(keys) => changes(keys, text, axis),
            _ => unreachable!("keys are unsigned"),
        };
        self.0.extend((self.0.len()..text.shape.len()).map(along));
        &self.0
    }

    pub fn are_known(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn along_any_axis(&mut self, text: &Text<'_>) -> Bits {
        let mut any = Bits::none(&text.shape);
        self.by_axis(text).iter().for_each(|changes| any.unite(changes));
        any
    }

    /// The cells at which a box of these `sides` begins that is not flat.
    pub fn uneven(&mut self, text: &Text<'_>, sides: &[usize]) -> Bits {
        let mut uneven = Bits::none(&text.shape);
        for (axis, changes) in self.by_axis(text).iter().enumerate() {
            // The last slice of the box is not compared with the next.
            let mut inner = Coords::from_slice(sides);
            inner[axis] -= 1;
            if inner[axis] > 0 {
                let mut changes = changes.clone();
                changes.dilate(&inner, text.kernels);
                uneven.unite(&changes);
            }
        }
        uneven
    }
}

fn changes<K: Eq>(keys: &[K], text: &Text<'_>, axis: usize) -> Bits {
    let lanes = text.lanes();
    let width = text.width() - usize::from(axis + 1 == text.shape.len());
    let mut changes = Bits::none(&text.shape);
    changes.each_row(|row, words| {
        if row.get(axis).is_some_and(|at| at + 1 == text.shape[axis]) {
            return;
        }
        let near = &keys[coords::offset(row, &text.strides)..];
        let far = near.get(text.strides[axis]..).unwrap_or_default();
        let (near, far) = (&near[..width * lanes], &far[..width * lanes]);
        text.kernels.vectorised(
            #[inline(always)]
            || match lanes {
                1 => compare(near, far, words),
                3 => compare(near.as_chunks::<3>().0, far.as_chunks().0, words),
                4 => compare(near.as_chunks::<4>().0, far.as_chunks().0, words),
                _ => {
                    let cells = near.chunks_exact(lanes).zip(far.chunks_exact(lanes));
                    for (at, (near, far)) in cells.enumerate() {
                        words[at / 64] |= u64::from(near != far) << (at % 64);
                    }
                }
            },
        );
    });
    changes
}

/// Sets the bit of each cell in which `near` and `far` differ.
#[inline(always)]
fn compare<C: Eq>(near: &[C], far: &[C], words: &mut [u64]) {
    for ((near, far), word) in near.chunks(64).zip(far.chunks(64)).zip(words) {
        // A cell of three keys does not vectorise, and most stretches of a screen are equal.
        if !size_of::<C>().is_power_of_two() && near == far {
            continue;
        }
        let mut flags = [false; 64];
        match (near.first_chunk::<64>(), far.first_chunk::<64>()) {
            (Some(near), Some(far)) => (0..64).for_each(|at| flags[at] = near[at] != far[at]),
            _ => (0..near.len()).for_each(|at| flags[at] = near[at] != far[at]),
        }
        *word = packed(&flags);
    }
}
