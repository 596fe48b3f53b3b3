//! The windows whose cells are all equal. They score 0, and are half of a screen or a scan.
//!
//! This looks at the keys themselves, so it is sure where sums of floats are not.

use gridmatch_core::Samples;
use gridmatch_core::coords::{self, Coords};

use super::nodes::Nodes;
use super::stencil::Stencil;
use super::text::Text;

/// For each axis, the cells of a tile that differ from the next one along it.
pub(super) struct Changes(Vec<Nodes>);

impl Changes {
    pub fn new(text: &Text<'_>) -> Self {
        Self(
            (0..text.shape.len())
                .map(|axis| match text.keys {
                    Samples::U8(keys) => changes(keys, text, axis),
                    Samples::U16(keys) => changes(keys, text, axis),
                    Samples::U32(keys) => changes(keys, text, axis),
                    Samples::U64(keys) => changes(keys, text, axis),
                    _ => unreachable!("keys are unsigned"),
                })
                .collect(),
        )
    }

    /// The positions at which the bounding box of `stencil` is not flat.
    pub fn uneven(&self, stencil: &Stencil) -> Nodes {
        let mut uneven = Nodes::none(self.0[0].shape());
        for (axis, changes) in
            self.0.iter().enumerate().filter(|(axis, _)| stencil.extent[*axis] > 1)
        {
            let (mut changes, mut sides) = (changes.clone(), Coords::from_slice(&stencil.extent));
            sides[axis] -= 1;
            changes.spread(&sides);
            uneven.combine(&changes, |a, b| a | b);
        }
        uneven.shifted(&stencil.corner)
    }
}

fn changes<K: Eq>(keys: &[K], text: &Text<'_>, axis: usize) -> Nodes {
    /// Cells are compared this many at a time, and singly only where some differ.
    const RUN: usize = 16;
    let (mut changes, lanes, last) = (Nodes::none(&text.shape), text.lanes(), text.shape.len() - 1);
    let width = text.width() - usize::from(axis == last);
    changes.each_row(|row, words| {
        if row.get(axis).is_some_and(|at| at + 1 == text.shape[axis]) {
            return;
        }
        let near = &keys[coords::offset(row, &text.strides)..];
        let far = near.get(text.strides[axis]..).unwrap_or_default();
        let runs =
            near[..width * lanes].chunks(RUN * lanes).zip(far[..width * lanes].chunks(RUN * lanes));
        for (run, (near, far)) in runs.enumerate().filter(|(_, (near, far))| near != far) {
            let differs = |(near, far): (&[K], &[K])| {
                near.iter().zip(far).fold(false, |any, (a, b)| any | (a != b))
            };
            let cells = near.chunks_exact(lanes).zip(far.chunks_exact(lanes)).map(differs);
            let bits =
                cells.enumerate().fold(0, |bits, (bit, differs)| bits | u64::from(differs) << bit);
            words[run * RUN / 64] |= bits << (run * RUN % 64);
        }
    });
    changes
}
