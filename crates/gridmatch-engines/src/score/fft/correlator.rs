//! The sums of every window in a batch of patches, with bounds on their errors.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{Kernels, Pack, Real};

use super::boxes::{BoxFilter, Boxes};
use super::patches::Patch;
use super::sizing::Sizing;
use super::transform::Transform;
use crate::filter::planar::grow;
use crate::score::stencil::Stencil;
use crate::score::text::Text;

/// Adding this and taking it away rounds an `f64` under 2⁵¹ to a whole number.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// What the text is correlated with.
pub(in crate::score) struct Weights<'a> {
    pub stencil: &'a Stencil,
    /// Each channel's weights in turn, with a mean of 0.
    pub planes: &'a [f64],
    /// The root of the sum of their squares.
    pub length: f64,
}

/// For a patch of the batch and a channel, fills a row with the cells from a key on. A value that is
/// not finite is a *hole*: it counts as 0, and the windows that hold it are marked.
pub(super) type Read<'a, T> = dyn Fn(usize, usize, usize, &mut [T]) + 'a;

/// The most by which the sums of a batch are off.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::score) struct Errors {
    pub product: f64,
    /// Of a window's squared deviations: this much, and this share of its squares.
    pub deviations: f64,
    pub relative: f64,
    /// Of its means, taken as a vector with an entry for each cell and channel.
    pub means: f64,
    pub holes: f64,
}

/// The sums of some neighbouring windows.
pub(in crate::score) struct RowSums<'a, T> {
    pub products: &'a [T],
    pub squares: &'a [T],
    /// The number of holes in each, if the batch has any.
    pub holes: Option<&'a [T]>,
    totals: &'a [T],
    plane_len: usize,
}

impl<T> RowSums<'_, T> {
    /// The sums of one channel's values.
    pub fn totals(&self, channel: usize) -> &[T] {
        &self.totals[channel * self.plane_len..][..self.products.len()]
    }
}

/// One thread's buffers.
#[derive(Debug, Default)]
pub(in crate::score) struct Workspace<T: Real> {
    transform: Transform<T>,
    filter: BoxFilter<T>,
    /// The spectra of the text, of its products so far, and of the pattern.
    text: Vec<Pack<T>>,
    products: Vec<Pack<T>>,
    pattern: Vec<Pack<T>>,
    /// One patch's values in one channel, and one row.
    values: Vec<T>,
    row: Vec<T>,
    /// For each cell of each patch, over all channels.
    squares: Vec<T>,
    holes: Vec<T>,
    /// For each window of each patch: each channel's total, then the squares, then the holes.
    sums: Vec<T>,
}

impl<T: Real> Workspace<T> {
    pub fn bytes(&self) -> usize {
        let packs = self.text.len() + self.products.len() + self.pattern.len();
        let planes = [&self.values, &self.row, &self.squares, &self.holes, &self.sums];
        let planes: usize = planes.iter().map(|plane| size_of_val(&plane[..])).sum();
        packs * size_of::<Pack<T>>() + planes + self.transform.bytes() + self.filter.bytes()
    }
}

/// A pattern, ready to be correlated with patches of one tile.
pub(in crate::score) struct Correlator<'a, T: Real> {
    weights: Weights<'a>,
    sizing: &'a Sizing,
    text: &'a Text<'a>,
    kernels: Kernels,
    space: &'a mut Workspace<T>,
    channels: usize,
    /// The sums for one patch, whose rows are padded to whole lines.
    served: usize,
    /// Whether the pattern's spectra are in the workspace.
    has_spectra: bool,
    /// Of the batch at hand.
    patches: usize,
    has_holes: bool,
}

/// A box of the pattern, from the corner of its stencil.
struct Piece {
    number: usize,
    first: Coords,
    sides: Coords,
}

impl<'a, T: Real> Correlator<'a, T> {
    pub fn new(
        weights: Weights<'a>,
        sizing: &'a Sizing,
        text: &'a Text<'a>,
        space: &'a mut Workspace<T>,
    ) -> Self {
        space.transform.reshape(sizing);
        let channels = weights.planes.len() / weights.stencil.count();
        let kernels = text.kernels;
        let (width, leading) = sizing.steps.split_last().expect("there is an axis");
        let served = coords::volume(leading) * width.next_multiple_of(T::LANES);
        Self {
            weights,
            sizing,
            text,
            kernels,
            space,
            channels,
            served,
            has_spectra: false,
            patches: 0,
            has_holes: false,
        }
    }

    /// The most patches in a batch.
    pub fn batch_len(&self) -> usize {
        2 * self.sizing.stack
    }

    fn is_box(&self) -> bool {
        self.weights.stencil.is_box()
    }

    fn pieces(&self) -> Vec<Piece> {
        let (extent, piece) = (&self.weights.stencil.extent, &self.sizing.piece);
        let indices = coords::positions(&coords::zip_with(extent, piece, usize::div_ceil));
        let own = |(number, index): (usize, Coords)| {
            let first = coords::zip_with(&index, piece, |index, side| index * side);
            let left = coords::zip_with(extent, &first, |all, first| all - first);
            Piece { number, sides: coords::zip_with(piece, &left, usize::min), first }
        };
        indices.enumerate().map(own).collect()
    }

    /// The windows of the whole batch.
    fn plane_len(&self) -> usize {
        self.patches * self.served
    }

    /// Works out the sums of `patches`. If the values `are_whole`, some of those are exact.
    pub fn correlate(&mut self, patches: &[Patch], read: &Read<'_, T>, are_whole: bool) -> Errors {
        let pieces = self.pieces();
        let terms = pieces.len() * self.channels;
        self.begin(patches.len(), pieces.len());
        let (mut energy, mut squares_length) = (0.0, 0.0);
        for piece in &pieces {
            let mut own_energy = 0.0;
            if !self.is_box() {
                self.transform_pattern(piece, None);
            }
            for channel in 0..self.channels {
                own_energy += self.load(patches, piece, channel, read);
                self.add_products(piece, channel, terms == 1 && self.is_box());
            }
            squares_length += self.add_squares_and_holes(piece, own_energy);
            energy += own_energy;
        }
        self.has_spectra = self.sizing.keeps_spectra;
        let Workspace { transform, text, products, .. } = self.space;
        if terms == 1 && self.weights.stencil.is_box() {
            std::mem::swap(text, products);
        }
        transform.inverse(self.kernels, &mut products[..transform.len()]);
        self.errors(terms, [energy, squares_length], are_whole)
    }

    /// The sums of the windows in `columns` of the row at `place` in a patch.
    pub fn row(&mut self, patch: usize, place: &[usize], columns: Range<usize>) -> RowSums<'_, T> {
        let Sizing { patch: shape, steps, .. } = self.sizing;
        let row = place.iter().zip(shape).fold(0, |row, (at, side)| row * side + at);
        let first = place.iter().zip(steps).fold(patch, |row, (at, side)| row * side + at);
        let (len, plane_len) = (columns.len(), self.plane_len());
        let space = &mut *self.space;
        let totals =
            &space.sums[first * steps[place.len()].next_multiple_of(T::LANES) + columns.start..];
        RowSums {
            products: self.kernels.vectorised(
                #[inline(always)]
                || space.transform.get((patch, row), columns, &space.products, &mut space.row),
            ),
            squares: &totals[self.channels * plane_len..][..len],
            holes: self.has_holes.then(|| &totals[(self.channels + 1) * plane_len..][..len]),
            totals,
            plane_len,
        }
    }

    fn begin(&mut self, patches: usize, pieces: usize) {
        (self.patches, self.has_holes) = (patches, false);
        let (plane_len, masks) = (self.plane_len(), usize::from(!self.is_box()));
        let (space, cells) = (&mut *self.space, coords::volume(&self.sizing.patch));
        let len = space.transform.len();
        let spectra =
            if self.sizing.keeps_spectra { pieces * (self.channels + masks) } else { 1 + masks };
        grow(&mut space.pattern, spectra * len);
        grow(&mut space.text, len);
        grow(&mut space.values, cells);
        grow(&mut space.row, self.sizing.patch[self.sizing.patch.len() - 1]);
        grow(&mut space.squares, patches * cells);
        grow(&mut space.sums, (self.channels + 2) * plane_len);
        space.sums[..(self.channels + 1) * plane_len].fill(T::default());
        // A lone product is made in place, and its buffer then changes places with this.
        if pieces * self.channels + masks > 1 {
            grow(&mut space.products, len);
            space.products[..len].fill(Pack::default());
        } else if space.products.len() >= len {
            std::mem::swap(&mut space.text, &mut space.products);
        }
    }

    /// Where the spectrum of a `channel` of `piece` is kept, or else that of its mask.
    fn slot(&self, piece: &Piece, channel: Option<usize>) -> Range<usize> {
        let index = match self.sizing.keeps_spectra {
            true => {
                piece.number * (self.channels + usize::from(!self.is_box()))
                    + channel.unwrap_or(self.channels)
            }
            false => usize::from(channel.is_none()),
        };
        index * self.space.transform.len()..(index + 1) * self.space.transform.len()
    }

    /// Fills that slot, unless it is kept.
    fn transform_pattern(&mut self, piece: &Piece, channel: Option<usize>) {
        if self.has_spectra {
            return;
        }
        let (slot, Weights { stencil, planes, .. }) = (self.slot(piece, channel), &self.weights);
        let Workspace { transform, values, pattern, .. } = self.space;
        let (shape, last) = (&self.sizing.patch, piece.first.len() - 1);
        let values = &mut values[..coords::volume(shape)];
        let (strides, scale) = (coords::strides(shape), transform.scale());
        values.fill(T::default());
        for (place, indices) in stencil.runs_in_box(&piece.first, &piece.sides) {
            let cells = values[coords::offset(&place, &strides)..].iter_mut();
            let weight = |index| channel.map_or(1.0, |own| planes[own * stencil.count() + index]);
            cells.zip(indices).for_each(|(cell, index)| *cell = T::nearest(scale * weight(index)));
        }
        let spectrum = &mut pattern[slot];
        transform.clear_after(0, spectrum);
        for copy in 0..self.sizing.stack {
            for (row, values) in values.chunks_exact(shape[last]).enumerate() {
                transform.put((2 * copy, row), values, spectrum);
            }
        }
        transform.forward(self.kernels, spectrum);
    }

    /// Reads one channel of the cells under `piece` in each patch, and returns the sum of its squares.
    fn load(
        &mut self,
        patches: &[Patch],
        piece: &Piece,
        channel: usize,
        read: &Read<'_, T>,
    ) -> f64 {
        let (text, shape, last) = (self.text, &self.sizing.patch[..], piece.first.len() - 1);
        let (cells, mut energy) = (coords::volume(shape), 0.0);
        let len = self.space.transform.len();
        self.space.transform.clear_after(patches.len(), &mut self.space.text[..len]);
        if channel == 0 {
            self.space.holes.clear();
        }
        for (index, patch) in patches.iter().enumerate() {
            let Workspace { transform, text: packs, values, squares, holes, .. } = self.space;
            let corner =
                coords::add(&coords::add(&patch.first, &self.weights.stencil.corner), &piece.first);
            // Cells that no window of the patch holds stay out of its errors.
            let used = coords::zip_with(&patch.sides, &piece.sides, |positions, side| {
                positions + side - 1
            });
            let first = coords::offset(&corner, &text.strides);
            let mut place = coords::zeros(last);
            for (row, values) in values[..cells].chunks_exact_mut(shape[last]).enumerate() {
                let is_used = place.iter().zip(&used).all(|(at, side)| at < side);
                let (inside, outside) = values.split_at_mut(if is_used { used[last] } else { 0 });
                if is_used {
                    read(index, channel, first + coords::offset(&place, &text.strides), inside);
                }
                outside.fill(T::default());
                let at = index * cells + row * shape[last];
                energy += self.kernels.vectorised(
                    #[inline(always)]
                    || {
                        let mut energy = energy_of(values);
                        if !energy.is_finite() {
                            holes.reserve_exact(patches.len() * cells - holes.len());
                            holes.resize(patches.len() * cells, T::default());
                            fill_holes(values, &mut holes[at..]);
                            energy = energy_of(values);
                        }
                        for (sum, &value) in squares[at..].iter_mut().zip(&*values) {
                            *sum = value * value + if channel == 0 { T::default() } else { *sum };
                        }
                        transform.put((index, row), values, &mut packs[..len]);
                        energy
                    },
                );
                coords::advance(&mut place, &shape[..last]);
            }
            if self.is_box() {
                let (sums, served) = (self.plane_len() * channel, self.served);
                let Workspace { filter, values, sums: all, .. } = self.space;
                let boxes = Boxes { shape, sides: &piece.sides, positions: &self.sizing.steps };
                filter.add(
                    self.kernels,
                    values,
                    boxes,
                    &mut all[sums + index * served..][..served],
                );
            }
        }
        energy
    }

    /// Takes in the channel that was loaded: its products, and under a mask its totals.
    fn add_products(&mut self, piece: &Piece, channel: usize, is_in_place: bool) {
        self.transform_pattern(piece, Some(channel));
        let slot = self.slot(piece, Some(channel));
        let Workspace { transform, text, products, pattern, .. } = self.space;
        let spectrum = &mut text[..transform.len()];
        transform.forward(self.kernels, spectrum);
        self.kernels.correlate_spectra(
            spectrum,
            &pattern[slot],
            (!is_in_place).then_some(products),
        );
        if !self.is_box() {
            self.add_under_mask(piece, channel);
        }
    }

    /// Adds to one `plane` of the sums the correlation of the text's spectrum with the mask.
    fn add_under_mask(&mut self, piece: &Piece, plane: usize) {
        let (slot, plane_len) = (self.slot(piece, None), self.plane_len());
        let Sizing { patch: shape, steps, .. } = self.sizing;
        let Workspace { transform, text, pattern, row, sums, .. } = self.space;
        let spectrum = &mut text[..transform.len()];
        self.kernels.correlate_spectra(spectrum, &pattern[slot], None);
        transform.inverse(self.kernels, spectrum);
        let (width, leading) = steps.split_last().expect("there is an axis");
        let width = width.next_multiple_of(T::LANES);
        let rows = coords::offsets(leading, &coords::strides(&shape[..leading.len()]));
        let places = (0..self.patches).flat_map(|patch| rows.iter().map(move |&row| (patch, row)));
        for (sums, place) in sums[plane * plane_len..].chunks_exact_mut(width).zip(places) {
            self.kernels.vectorised(
                #[inline(always)]
                || add(sums, transform.get(place, 0..width, spectrum, row)),
            );
        }
    }

    /// Adds the squares and the holes under `piece` to the sums. The squares add up to `energy`, and
    /// this returns their length as a vector, or more.
    fn add_squares_and_holes(&mut self, piece: &Piece, energy: f64) -> f64 {
        let squares = std::mem::take(&mut self.space.squares);
        let own = &squares[..self.patches * coords::volume(&self.sizing.patch)];
        self.add_window_sums(piece, own, self.channels);
        let rows = own.chunks(self.sizing.patch[piece.first.len() - 1]);
        // The squares of squares can vanish or overflow.
        let length = match !self.is_box() && energy > 1e-9 {
            true => rows
                .map(|row| {
                    self.kernels.vectorised(
                        #[inline(always)]
                        || energy_of(row),
                    )
                })
                .sum::<f64>()
                .sqrt(),
            false => energy,
        };
        self.space.squares = squares;

        let holes = std::mem::take(&mut self.space.holes);
        if !holes.is_empty() {
            if !std::mem::replace(&mut self.has_holes, true) {
                let len = self.plane_len();
                self.space.sums[(self.channels + 1) * len..][..len].fill(T::default());
            }
            self.add_window_sums(piece, &holes, self.channels + 1);
        }
        self.space.holes = holes;
        length.min(energy)
    }

    /// Adds to one `plane` of the sums those of `cells`, which are each patch's in turn.
    fn add_window_sums(&mut self, piece: &Piece, cells: &[T], plane: usize) {
        let (plane_len, is_box) = (self.plane_len(), self.is_box());
        let Sizing { patch: shape, steps, .. } = self.sizing;
        let Workspace { transform, filter, text, sums, .. } = self.space;
        let patches = cells.chunks_exact(coords::volume(shape));
        if is_box {
            let boxes = Boxes { shape, sides: &piece.sides, positions: steps };
            for (cells, sums) in patches.zip(sums[plane * plane_len..].chunks_mut(self.served)) {
                filter.add(self.kernels, cells, boxes, sums);
            }
            return;
        }
        let spectrum = &mut text[..transform.len()];
        transform.clear_after(self.patches, spectrum);
        for (patch, cells) in patches.enumerate() {
            for (row, values) in cells.chunks_exact(shape[shape.len() - 1]).enumerate() {
                self.kernels.vectorised(
                    #[inline(always)]
                    || transform.put((patch, row), values, spectrum),
                );
            }
        }
        transform.forward(self.kernels, spectrum);
        self.add_under_mask(piece, plane);
    }

    /// The errors, from the squares of all the values and the length of those squares as a vector.
    /// Sums of whole numbers are rounded where that makes them exact.
    fn errors(
        &mut self,
        terms: usize,
        [energy, squares_length]: [f64; 2],
        are_whole: bool,
    ) -> Errors {
        let root = (self.weights.stencil.count() as f64).sqrt();
        let by_transform = self.space.transform.error() + (terms + 2) as f64 * T::ROUNDING;
        // The mean of the weights is 0 only to within rounding.
        let product = (by_transform + f64::EPSILON * root) * self.weights.length * energy.sqrt();
        let mut depth = terms + 2;
        if self.is_box() {
            let is_exact = are_whole && root * energy < 0.25 / T::ROUNDING;
            depth += if is_exact { 0 } else { BoxFilter::<T>::depth(&self.sizing.piece) };
            // A total enters the deviations twice, and the squares once.
            return Errors {
                product,
                relative: 3.0 * depth as f64 * T::ROUNDING,
                ..Errors::default()
            };
        }
        let mut means = by_transform * energy.sqrt();
        let mut squares = by_transform * root * squares_length;
        if are_whole && T::ROUNDING < f64::EPSILON && squares.max(root * means) < 0.25 {
            let len = (self.channels + 1) * self.plane_len();
            for sum in &mut self.space.sums[..len] {
                *sum = T::nearest(((*sum).into() + ROUNDER) - ROUNDER);
            }
            (means, squares) = (0.0, 0.0);
        }
        let cells = (terms * self.patches * coords::volume(&self.sizing.patch)) as f64;
        Errors {
            product,
            deviations: squares + means * (2.0 * energy.sqrt() + means),
            relative: 3.0 * depth as f64 * T::ROUNDING,
            means,
            holes: by_transform * root * cells.sqrt(),
        }
    }
}

/// The sum of the squares of whole lines of `values`.
#[inline(always)]
fn energy_of<T: Real>(values: &[T]) -> f64 {
    let mut sums = T::Line::default();
    for line in values.chunks_exact(T::LANES) {
        for (sum, &value) in sums.as_mut().iter_mut().zip(line) {
            *sum += value * value;
        }
    }
    let mut len = T::LANES;
    while len > 1 {
        len /= 2;
        let (low, high) = sums.as_mut().split_at_mut(len);
        add(low, high);
    }
    sums.as_ref()[0].into()
}

#[inline(always)]
fn add<T: Real>(sums: &mut [T], terms: &[T]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}

/// Makes each value that is not finite 0, and marks it in `holes`.
#[inline(always)]
fn fill_holes<T: Real>(values: &mut [T], holes: &mut [T]) {
    for (value, hole) in values.iter_mut().zip(holes) {
        if !Into::<f64>::into(*value).is_finite() {
            (*value, *hole) = (T::default(), T::nearest(1.0));
        }
    }
}
