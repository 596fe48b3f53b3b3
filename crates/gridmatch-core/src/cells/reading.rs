use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::key::key_of;
use super::packed_luma::{Converter, PackedLuma, Packing};
use super::{Alpha, Criteria, Key, Tile, luma};
use crate::coords::{self, Coords};
use crate::{Grid, Meaning, Sample, SampleType, with_samples};

/// What one key of a cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    Color(usize),
    Luma,
    Alpha,
    /// Padding, or alpha that is ignored. It stays in place to spare a copy.
    Unused,
}

/// How the cells of a text become keys.
///
/// Texts with equal readings can share a [`Rule`](super::Rule).
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub(super) criteria: Criteria,
    pub(super) sample_type: SampleType,
    pub(super) meaning: Meaning,
    pub(super) lanes: SmallVec<[Lane; 4]>,
    /// Whether the lanes are the samples as they lie.
    in_place: bool,
    converter: Converter,
}

impl Reading {
    /// The widest cell that is read with its padding.
    const PADDED_LANES: usize = 4;

    /// The reading of `text` that copies least.
    pub fn new(text: &Grid<'_>, criteria: Criteria) -> Self {
        let (channels, colors) = (text.channels(), text.color_channels());
        let alpha = (text.has_alpha() && criteria.alpha == Alpha::Compare).then_some(Lane::Alpha);
        let as_gray = criteria.gray && colors == 3;
        let step = usize::try_from(text.layout().row().1).unwrap_or(0);
        let in_place = !as_gray
            && (channels == 1 || text.channels.stride == 1)
            && (channels..=channels.max(Self::PADDED_LANES)).contains(&step);

        let lanes = if in_place {
            let mut lanes: SmallVec<_> = smallvec![Lane::Unused; step];
            for (channel, lane) in (0..colors).map(Lane::Color).chain(alpha).enumerate() {
                lanes[text.channel_offset(channel) as usize] = lane;
            }
            lanes
        } else if as_gray {
            [Lane::Luma].into_iter().chain(alpha).collect()
        } else {
            (0..colors).map(Lane::Color).chain(alpha).collect()
        };
        Self {
            criteria,
            sample_type: text.sample_type(),
            meaning: text.meaning(),
            lanes,
            in_place,
            converter: Converter::default(),
        }
    }

    /// Lets `converter` turn rows of 8-bit pixels to grey, if that is what this reading does.
    pub fn with_luma(self, converter: impl PackedLuma + 'static) -> Self {
        if self.sample_type != SampleType::U8 || self.lanes[..] != [Lane::Luma] {
            return self;
        }
        Self { converter: Converter(Some(Arc::new(converter))), ..self }
    }

    /// The size of a key, in bytes.
    pub fn key_size(&self) -> usize {
        self.sample_type.size()
    }

    /// The number of keys in a cell.
    pub fn lanes(&self) -> usize {
        self.lanes.len()
    }

    /// The lanes that are not padding.
    pub(super) fn compared_lanes(&self) -> Coords {
        (0..self.lanes()).filter(|&lane| self.lanes[lane] != Lane::Unused).collect()
    }

    /// Whether the tiles of `text` can be borrowed, and so cost nothing to read again.
    pub fn borrows(&self, text: &Grid<'_>) -> bool {
        self.in_place
            && !self.sample_type.is_signed()
            && text.layout().strides().iter().all(|&stride| stride >= 0)
    }

    /// Reads `part`, a non-empty crop of the text. Unsigned samples in rows are borrowed; any
    /// others are converted into `buffer`.
    ///
    /// # Panics
    ///
    /// If `K` is not of the [key size](Self::key_size).
    pub fn tile<'a, K: Key>(&self, part: &Grid<'a>, buffer: &'a mut Vec<K>) -> Tile<'a, K> {
        let layout = part.layout();
        if let Some(keys) = K::recover(part.samples())
            && self.borrows(part)
            && layout.span() - 1 + self.lanes() <= keys.len()
        {
            let strides = coords::map(layout.strides(), |&stride| stride as usize);
            return Tile::new(&keys[layout.offset(&[])..], part.shape(), &strides);
        }
        crate::work::count(layout.len());
        self.pack(part, buffer);
        Tile::packed(buffer, part.shape(), self.lanes())
    }

    /// Makes `buffer` the keys of `part`, a crop of the text, in row-major order.
    pub fn pack<K: Key>(&self, part: &Grid<'_>, buffer: &mut Vec<K>) {
        let layout = part.layout();
        let (width, stride) = layout.row();
        buffer.resize(layout.len() * self.lanes(), K::default());
        for (row, keys) in
            layout.row_offsets().zip(buffer.chunks_exact_mut(width.max(1) * self.lanes()))
        {
            if self.convert_packed(part, row, stride, keys).is_none() {
                self.convert(part, row, stride, keys);
            }
        }
    }

    /// As [`convert`](Self::convert), if there is a converter and the row suits it.
    fn convert_packed<K: Key>(
        &self,
        text: &Grid<'_>,
        first: usize,
        stride: isize,
        keys: &mut [K],
    ) -> Option<()> {
        let converter = self.converter.0.as_ref()?;
        if text.channels.stride != 1 || !(3..=4).contains(&stride) {
            return None;
        }
        // The text's last pixel can lack its padding.
        let pixels =
            u8::recover(text.samples())?.get(first..first + keys.len() * stride as usize)?;
        let packing = Packing { has_fourth: stride == 4, is_bgr: text.channel_offset(0) != 0 };
        converter.convert(pixels, packing, K::as_bytes(keys));
        Some(())
    }

    /// The keys of `count` cells spread over `text`. An empty text has none to give.
    pub fn sample<K: Key>(&self, text: &Grid<'_>, count: usize) -> Vec<K> {
        let count = if text.layout().is_empty() { 0 } else { count };
        let mut keys = vec![K::default(); count * self.lanes()];
        let mut position = coords::zeros(text.ndim());
        let mut state = 0u64;
        let mut next_offset = || {
            for (at, &side) in position.iter_mut().zip(text.shape()) {
                state =
                    state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
                *at = ((u128::from(state) * side as u128) >> 64) as usize;
            }
            text.layout().offset(&position)
        };
        let offsets: Vec<_> = (0..count).map(|_| next_offset()).collect();
        let plain = K::recover(text.samples()).filter(|_| self.in_place);
        for (cell, offset) in keys.chunks_exact_mut(self.lanes()).zip(offsets) {
            // A short loop lets the cache misses overlap.
            match plain.and_then(|samples| samples.get(offset..offset + cell.len())) {
                Some(samples) => {
                    cell.iter_mut().zip(samples).for_each(|(key, &sample)| *key = sample)
                }
                None => self.convert(text, offset, 0, cell),
            }
        }
        keys
    }

    /// Fills `keys` from the cells at `first`, `first + stride` and so on.
    fn convert<K: Key>(&self, text: &Grid<'_>, first: usize, stride: isize, keys: &mut [K]) {
        with_samples!(text.samples(), samples => self.convert_samples(samples, text, first, stride, keys));
    }

    #[inline]
    fn convert_samples<T: Sample, K: Key>(
        &self,
        samples: &[T],
        text: &Grid<'_>,
        first: usize,
        stride: isize,
        keys: &mut [K],
    ) {
        // As a constant, it also keeps the other pairs of types from being compiled.
        if const { size_of::<T>() != size_of::<K>() } {
            panic!("a key has the size of its sample");
        }
        let key = |sample: T| K::truncate(key_of(sample));
        if self.in_place
            && stride == self.lanes() as isize
            && let Some(row) = samples.get(first..first + keys.len())
        {
            keys.iter_mut().zip(row).for_each(|(slot, &sample)| *slot = key(sample));
            return;
        }
        let at = |column: usize, channel_offset: isize| {
            samples[first.wrapping_add_signed(column as isize * stride + channel_offset)]
        };
        for (index, lane) in self.lanes.iter().enumerate() {
            let slots =
                keys.chunks_exact_mut(self.lanes()).map(|cell| &mut cell[index]).enumerate();
            let offset = match *lane {
                Lane::Color(channel) => text.channel_offset(channel),
                Lane::Alpha => text.channel_offset(text.channels() - 1),
                Lane::Unused => continue,
                Lane::Luma => {
                    let offsets = [0, 1, 2].map(|channel| text.channel_offset(channel));
                    for (column, slot) in slots {
                        let color = offsets.map(|offset| at(column, offset).to_number());
                        *slot = key(T::nearest(luma(color)));
                    }
                    continue;
                }
            };
            slots.for_each(|(column, slot)| *slot = key(at(column, offset)));
        }
    }
}
