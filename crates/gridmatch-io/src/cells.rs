//! Decoded samples, and the description that makes a grid of them.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Grid, Layout, Meaning, SampleType, Samples};
use image::metadata::Orientation;

use crate::bytes::{Buffer, Bytes};
use crate::error::{Decoded, Fault};

/// Whether a pixel of so many channels has alpha: grey has one colour, and RGB three.
pub(crate) fn ends_in_alpha(channels: usize) -> bool {
    matches!(channels, 2 | 4)
}

/// How packed samples make up cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Form {
    pub sample_type: SampleType,
    /// As stored, with the channel axis.
    pub shape: Coords,
    pub column_major: bool,
    pub channel_axis: Option<usize>,
    /// How many bands, such as infrared, follow the colours and alpha and are left out of the grid.
    pub hidden_bands: usize,
    /// The bits of 16-bit colours that use only 9 to 15. Alpha always fills its range.
    pub bits: Option<u32>,
    pub alpha: bool,
    pub bgr: bool,
    pub meaning: Meaning,
    pub orientation: Orientation,
}

impl Form {
    pub fn numbers(sample_type: SampleType, shape: &[usize]) -> Self {
        Self {
            sample_type,
            shape: shape.into(),
            column_major: false,
            channel_axis: None,
            hidden_bands: 0,
            bits: None,
            alpha: false,
            bgr: false,
            meaning: Meaning::Numbers,
            orientation: Orientation::NoTransforms,
        }
    }

    /// Grey, grey and alpha, RGB or RGBA pixels, by the number of `channels`.
    pub fn picture(sample_type: SampleType, height: usize, width: usize, channels: usize) -> Self {
        Self {
            channel_axis: Some(2),
            alpha: ends_in_alpha(channels),
            meaning: Meaning::Colors,
            ..Self::numbers(sample_type, &[height, width, channels])
        }
    }

    /// `frames` of these, along a new axis 0 if there are several.
    pub fn stacked(mut self, frames: usize) -> Self {
        if frames != 1 {
            self.shape.insert(0, frames);
            self.channel_axis = self.channel_axis.map(|axis| axis + 1);
        }
        self
    }

    /// The size of the samples in bytes, or `usize::MAX` if that overflows.
    pub fn size(&self) -> usize {
        coords::volume(&self.shape).saturating_mul(self.sample_type.size())
    }

    /// The channels of the grid.
    pub fn channels(&self) -> usize {
        self.stored_channels() - self.hidden_bands
    }

    pub fn stored_channels(&self) -> usize {
        self.channel_axis.map_or(1, |axis| self.shape[axis])
    }

    /// The stored shape without the channel axis.
    pub fn cell_shape(&self) -> Coords {
        let axes = self.shape.iter().enumerate();
        axes.filter(|&(axis, _)| Some(axis) != self.channel_axis).map(|(_, &side)| side).collect()
    }

    pub fn layout(&self) -> Decoded<Layout> {
        let packed = if self.column_major { Layout::column_major } else { Layout::row_major };
        Ok(packed(&self.shape)?)
    }

    pub fn grid<'a>(&self, bytes: &'a [u8]) -> Decoded<Grid<'a>> {
        let bytes = bytes.get(..self.size()).ok_or_else(Fault::cut_short)?;
        let mut grid = Grid::new(Samples::from_bytes(bytes, self.sample_type), self.layout()?)?;
        if let Some(axis) = self.channel_axis {
            if self.hidden_bands > 0 {
                let mut ranges: Vec<_> = self.shape.iter().map(|&side| 0..side).collect();
                ranges[axis].end = self.channels();
                grid = grid.crop(&ranges)?;
            }
            grid = grid.with_channel_axis(axis)?;
        }
        if self.alpha {
            grid = grid.with_alpha()?;
        }
        if self.bgr {
            grid = grid.with_bgr()?;
        }
        Ok(upright(grid, self.orientation)?.with_meaning(self.meaning))
    }
}

/// Applies an EXIF orientation to the last two axes, by strides alone.
fn upright(mut grid: Grid<'_>, orientation: Orientation) -> gridmatch_core::Result<Grid<'_>> {
    let (transposed, upside_down, mirrored) = match orientation {
        Orientation::NoTransforms => return Ok(grid),
        Orientation::FlipHorizontal => (false, false, true),
        Orientation::Rotate180 => (false, true, true),
        Orientation::FlipVertical => (false, true, false),
        Orientation::Rotate90FlipH => (true, false, false),
        Orientation::Rotate90 => (true, false, true),
        Orientation::Rotate270FlipH => (true, true, true),
        Orientation::Rotate270 => (true, true, false),
    };
    let (rows, columns) = (grid.ndim() - 2, grid.ndim() - 1);
    if transposed {
        grid = grid.permuted(&(0..rows).chain([columns, rows]).collect::<Coords>())?;
    }
    if upside_down {
        grid = grid.flipped(rows)?;
    }
    if mirrored { grid.flipped(columns) } else { Ok(grid) }
}

/// Samples in memory, with a form that has been checked against them.
#[derive(Clone)]
pub(crate) struct Cells {
    bytes: Bytes,
    /// Where the samples begin; a multiple of their size.
    offset: usize,
    form: Form,
    shape: Coords,
}

impl Cells {
    pub fn new(bytes: impl Into<Bytes>, form: Form) -> Decoded<Self> {
        Self::at(bytes.into(), 0, form)
    }

    pub fn at(bytes: Bytes, offset: usize, form: Form) -> Decoded<Self> {
        let samples = bytes.as_ref().get(offset..).ok_or_else(Fault::cut_short)?;
        let shape = form.grid(samples)?.shape().into();
        Ok(Self { bytes, offset, form, shape })
    }

    /// The same samples, seen in another way.
    pub fn with_form(&self, form: Form) -> Decoded<Self> {
        Self::at(self.bytes.clone(), self.offset, form)
    }

    /// The samples, to change and to make new cells of.
    pub fn copy(&self) -> Decoded<Buffer> {
        let mut samples = Buffer::zeroed(self.form.size())?;
        samples.copy_from_slice(self.bytes());
        self.bytes.check_intact()?;
        Ok(samples)
    }

    pub fn form(&self) -> &Form {
        &self.form
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes.as_ref()[self.offset..][..self.form.size()]
    }

    pub fn grid(&self) -> Grid<'_> {
        let grid = self.form.grid(self.bytes()).expect("the form was checked on construction");
        match &self.bytes {
            Bytes::Held(_) => grid,
            Bytes::Mapped(map) => grid.backed_by(&**map),
        }
    }
}

/// The mask of the row-major cells that are `significant`, unless all are.
pub(crate) fn mask_of(
    shape: &[usize],
    significant: impl Fn(usize) -> bool,
) -> Decoded<Option<Cells>> {
    let form = Form { meaning: Meaning::Booleans, ..Form::numbers(SampleType::U8, shape) };
    let mut mask = Buffer::zeroed(form.size())?;
    mask.iter_mut().enumerate().for_each(|(cell, bit)| *bit = significant(cell).into());
    mask.contains(&0).then(|| Cells::new(mask, form)).transpose()
}
