//! How a variant's cells become planes: its axes, its scale of values, and its grey.

use gridmatch_core::cells::{Alpha, difference, opaque};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Grid, Meaning, Number, Sample, SampleType, with_samples};
use gridmatch_simd::Kernels;

use super::cared::Cared;
use super::plane::Plane;
use super::source::{Mix, QUARTERS, Source};
use crate::options::Options;
use crate::pattern::{Masked, Variant};

/// Shapes are compared in one channel, if grey has less than this share of its range.
const FAINT_GREY: f32 = 0.25;

pub(super) struct Subject {
    /// The variant's axis for each of the planes'.
    axes: Vec<Option<usize>>,
    variant_shape: Coords,
    /// The variant's shape on those axes.
    pub shape: Coords,
    /// A cell that is no wildcard. Planes count from its value, so a large mean costs no precision.
    pub origin: Coords,
    /// What shapes are compared in.
    pub mix: Mix,
    /// The range of its widest channel, in [`QUARTERS`]. That is 1 in its planes.
    unit: f64,
    /// The range from black to white, in those units.
    pub full: f64,
    pub is_bytes: bool,
    kind: (Meaning, SampleType),
}

impl Subject {
    /// The subject, which of its cells count, and their plane.
    pub fn new(
        variant: &Variant,
        masked: &Masked,
        options: &Options,
        kernels: Kernels,
    ) -> (Self, Cared, Plane) {
        let grid = masked.cells.grid();
        let axes = axes(variant);
        let side = |values: &[usize], absent| {
            coords::map(&axes, |axis| axis.map_or(absent, |axis| values[axis]))
        };
        let first = (0..grid.layout().len()).find(|&cell| !masked.is_wildcard(cell)).unwrap_or(0);
        let compares_alpha = options.alpha == Alpha::Compare && grid.has_alpha();
        let colors = grid.color_channels();
        let extremes = Vec::from_iter(
            (0..colors + usize::from(compares_alpha))
                .map(|channel| extremes(masked, channel, first)),
        );
        let range =
            |channel: usize| difference(extremes[channel][1], extremes[channel][0], QUARTERS);
        let widest =
            (0..extremes.len()).max_by(|&a, &b| range(a).total_cmp(&range(b))).unwrap_or(0);
        let is_bytes = grid.sample_type() == SampleType::U8 && grid.meaning() != Meaning::Booleans;
        // Other numbers have no white, so the pattern's own values stand for it.
        let magnitudes = extremes.iter().flatten().map(|value| value.to_f64().abs() / QUARTERS);
        let full =
            if is_bytes { 255.0 / QUARTERS } else { magnitudes.fold(range(widest), f64::max) };
        let unit = [range(widest), full].into_iter().find(|&unit| unit > 0.0).unwrap_or(1.0);
        let mut subject = Self {
            shape: side(&variant.shape, 1),
            origin: side(&coords::unravel(first, &variant.shape), 0),
            axes,
            variant_shape: variant.shape.clone(),
            mix: Mix::Grey,
            unit,
            full: (full / unit).max(1.0),
            is_bytes,
            kind: (grid.meaning(), grid.sample_type()),
        };
        let cared = Cared::new(subject.flags(masked, kernels), &subject.shape);
        let read = |subject: &Self| {
            cared.compared(cared.cleared(subject.plane(&subject.own(&grid, kernels), subject.mix)))
        };
        let mut plane = read(&subject);
        if plane.range() < FAINT_GREY && !(options.gray && colors == 3 && widest < colors) {
            subject.mix = if widest < colors { Mix::Color(widest) } else { Mix::Alpha };
            plane = read(&subject);
        }
        (subject, cared, plane)
    }

    /// 1 or 0 for each cell, if there are wildcards.
    pub fn flags(&self, masked: &Masked, kernels: Kernels) -> Option<Plane> {
        let wildcards =
            Grid::from(masked.wildcards.as_ref().filter(|flags| flags.as_slice().contains(&true))?);
        let source = Source { unit: 1.0 / QUARTERS, ..self.own(&wildcards, kernels) };
        Some(self.plane(&source, Mix::Grey).map(|flag| f32::from(flag == 0.0)))
    }

    /// The variant's own cells.
    pub fn own<'s, 'a>(&'s self, grid: &'s Grid<'a>, kernels: Kernels) -> Source<'s, 'a> {
        Source {
            grid,
            first: grid.layout().offset(&[]),
            axes: &self.axes,
            leading_axes: 0,
            unit: self.unit,
            kernels,
        }
    }

    /// The window of `text` that begins at `start`, on the pattern's scale.
    pub fn window<'s, 'a>(
        &'s self,
        text: &'s Grid<'a>,
        start: &[usize],
        trailing_axes: bool,
        kernels: Kernels,
    ) -> Source<'s, 'a> {
        let kind = (text.meaning(), text.sample_type());
        Source {
            first: text.layout().offset(start),
            leading_axes: if trailing_axes { 0 } else { text.ndim() - self.variant_shape.len() },
            unit: self.unit * (depth(kind, self.kind) / depth(self.kind, kind)),
            ..self.own(text, kernels)
        }
    }

    pub fn plane(&self, source: &Source<'_, '_>, mix: Mix) -> Plane {
        source.plane(mix, &self.shape, &self.origin)
    }

    /// The variant's cell, in row-major order, at the middle of `cell` in a plane of `shape`.
    pub fn cell_at(&self, cell: usize, shape: &[usize]) -> usize {
        let strides = coords::strides(&self.variant_shape);
        let position = coords::unravel(cell, shape);
        let step = |axis: usize| {
            let at = (2 * position[axis] as u64 + 1) * self.shape[axis] as u64
                / (2 * shape[axis] as u64);
            self.axes[axis].map_or(0, |own| at as usize * strides[own])
        };
        (0..shape.len()).map(step).sum()
    }
}

/// Those of over one cell, and two at least. Lettering that stands on its side is read along its rows.
fn axes(variant: &Variant) -> Vec<Option<usize>> {
    let long = (0..variant.shape.len()).filter(|&axis| variant.shape[axis] > 1);
    let mut axes = Vec::from_iter(long.map(Some));
    if let [.., rows, columns] = &mut axes[..]
        && variant.is_resized()
        && (45.0..135.0).contains(&(variant.transform.degrees() % 180.0))
    {
        std::mem::swap(rows, columns);
    }
    while axes.len() < 2 {
        axes.insert(0, None);
    }
    axes
}

/// The least and the greatest value in a `channel`. The cell `first` is no wildcard.
fn extremes(masked: &Masked, channel: usize, first: usize) -> [Number; 2] {
    let grid = masked.cells.grid();
    with_samples!(grid.samples(), samples => {
        let cells = samples[channel..].iter().step_by(grid.channels()).enumerate();
        let cared = cells.filter(|(cell, _)| !masked.is_wildcard(*cell));
        let widened = cared.fold([samples[first * grid.channels() + channel]; 2], |[least, most], (_, &value)| {
            [if value < least { value } else { least }, if value > most { value } else { most }]
        });
        widened.map(Sample::to_number)
    })
}

/// The factor by which the cell rule takes the values of one side to be above those of the `other`.
fn depth(own: (Meaning, SampleType), other: (Meaning, SampleType)) -> f64 {
    match (own, other) {
        ((Meaning::Colors, SampleType::U16), (Meaning::Colors, SampleType::U8)) => 257.0,
        ((Meaning::Colors, depth), (Meaning::Booleans, _)) => opaque(depth).to_f64(),
        _ => 1.0,
    }
}
