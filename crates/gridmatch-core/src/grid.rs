use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use crate::{Array, Error, Layout, Number, Result, Sample, SampleType, Samples, View};

/// What the samples of a [`Grid`] stand for. It matters only when two kinds meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Meaning {
    /// Plain values.
    #[default]
    Numbers,
    /// 0 and 1, which are black and white against [`Colors`](Self::Colors).
    Booleans,
    /// Grey, or red, green and blue. Grey equals a colour with three such channels, and 16-bit
    /// colours are rounded to 8 bits against 8-bit ones.
    Colors,
}

/// A borrowed array of numbers or pixels, whose sample type is known only at run time.
///
/// Any [`View`] of [`Cell`]s converts into one.
///
/// ```
/// # use gridmatch_core as gridmatch;
/// use gridmatch::{Grid, View};
///
/// // Two rows of three pixels, as a decoder gives them.
/// let bytes = [0u8; 2 * 3 * 4];
/// let picture = Grid::from(View::new(&bytes, &[2, 3, 4])?).with_channel_axis(2)?.with_alpha()?;
/// assert_eq!((picture.shape(), picture.channels()), (&[2, 3][..], 4));
/// # Ok::<(), gridmatch_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Grid<'a> {
    pub(crate) samples: Samples<'a>,
    /// Points at channel 0 of each cell.
    pub(crate) layout: Layout,
    pub(crate) channels: Channels,
    pub(crate) backing: Option<&'a dyn Backing>,
    /// See [`masked_by`](Self::masked_by).
    pub(crate) mask: Option<&'a [u8]>,
}

/// Where samples are that another program can take away: a mapped file.
pub trait Backing: Sync + RefUnwindSafe {
    /// Whether all that has been read of them so far was really there.
    fn is_intact(&self) -> bool;
}

/// All about a cell but its sample type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Channels {
    pub count: usize,
    pub stride: isize,
    pub alpha: bool,
    pub bgr: bool,
    pub meaning: Meaning,
}

impl Channels {
    pub(crate) const fn plain(count: usize) -> Self {
        Self { count, stride: 1, alpha: false, bgr: false, meaning: Meaning::Numbers }
    }
}

impl<'a> Grid<'a> {
    /// A grid of the numbers that `layout` picks from `samples`, one to a cell.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if the layout reaches past the slice.
    pub fn new(samples: Samples<'a>, layout: Layout) -> Result<Self> {
        layout.check_slice(samples.len(), false)?;
        Ok(Self { samples, layout, channels: Channels::plain(1), backing: None, mask: None })
    }

    /// Turns `axis` into the channels of each cell.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if the cells have channels already, or if the axis is missing, empty or
    /// the only one.
    pub fn with_channel_axis(self, axis: usize) -> Result<Self> {
        if self.channels.count != 1 {
            return Err(Error::Layout("the cells already have channels".into()));
        }
        let layout = self.layout.index_axis(axis, 0)?;
        let (count, stride) = (self.layout.shape()[axis], self.layout.strides()[axis]);
        Ok(Self {
            layout,
            channels: Channels { count, stride, ..self.channels },
            mask: None,
            ..self
        })
    }

    /// Says that the last channel is alpha.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if too few channels would be left: one, or three for blue, green, red.
    pub fn with_alpha(mut self) -> Result<Self> {
        if self.channels.count < 2 + 2 * usize::from(self.channels.bgr) {
            return Err(Error::Layout("these cells have no channel to spare for alpha".into()));
        }
        self.channels.alpha = true;
        Ok(self)
    }

    /// Says that the first three channels are stored as blue, green, red.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if there are fewer than three, without alpha.
    pub fn with_bgr(mut self) -> Result<Self> {
        if self.color_channels() < 3 {
            let reason =
                format!("blue, green, red needs 3 channels, not {}", self.color_channels());
            return Err(Error::Layout(reason));
        }
        self.channels.bgr = true;
        Ok(self)
    }

    /// Says what the samples stand for.
    #[must_use]
    pub fn with_meaning(mut self, meaning: Meaning) -> Self {
        self.channels.meaning = meaning;
        self
    }

    /// Says where the samples are.
    #[doc(hidden)]
    #[must_use]
    pub fn backed_by(self, backing: &'a dyn Backing) -> Self {
        Self { backing: Some(backing), ..self }
    }

    /// Carries a document's mask to the `Pattern` that is made of it: a byte for each cell in
    /// row-major order, 0 at the wildcards. A grid with another layout, such as a crop, loses it.
    #[doc(hidden)]
    #[must_use]
    pub fn masked_by(self, mask: Option<&'a [u8]>) -> Self {
        Self { mask, ..self }
    }

    /// The mask that it [carries](Self::masked_by).
    #[doc(hidden)]
    pub fn carried_mask(&self) -> Option<Self> {
        Self::new(u8::erase(self.mask?), Layout::row_major(self.shape()).ok()?).ok()
    }

    /// Checks the cells that have been read so far. Those of a mapped file read as 0 once another
    /// program has cut it short. A search checks this itself before it gives out any match.
    ///
    /// # Errors
    ///
    /// [`Error::CutShort`] in that case.
    pub fn check_intact(&self) -> Result<()> {
        if self.backing.is_none_or(Backing::is_intact) { Ok(()) } else { Err(Error::CutShort) }
    }

    /// The length of each axis. Channels are not an axis.
    pub fn shape(&self) -> &[usize] {
        self.layout.shape()
    }

    /// The number of axes, at least 1.
    pub fn ndim(&self) -> usize {
        self.shape().len()
    }

    /// The number of samples in a cell, alpha included.
    pub fn channels(&self) -> usize {
        self.channels.count
    }

    /// The number of samples in a cell, without alpha.
    pub fn color_channels(&self) -> usize {
        self.channels.count - usize::from(self.channels.alpha)
    }

    /// Whether the last channel is alpha.
    pub fn has_alpha(&self) -> bool {
        self.channels.alpha
    }

    /// What the samples stand for.
    pub fn meaning(&self) -> Meaning {
        self.channels.meaning
    }

    /// The type of the samples.
    pub fn sample_type(&self) -> SampleType {
        self.samples.sample_type()
    }

    /// The slice that the [layout](Self::layout)'s offsets point into.
    pub fn samples(&self) -> Samples<'a> {
        self.samples
    }

    /// Where the cells lie in the [samples](Self::samples).
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// How far `channel` lies from its cell's offset. Red is channel 0 in any stored order.
    #[inline]
    pub fn channel_offset(&self, channel: usize) -> isize {
        let stored = if self.channels.bgr && channel < 3 { 2 - channel } else { channel };
        (stored as isize).wrapping_mul(self.channels.stride)
    }

    /// One channel of the cell at `position`, if both exist.
    pub fn get(&self, position: &[usize], channel: usize) -> Option<Number> {
        let inside = channel < self.channels()
            && position.len() == self.ndim()
            && position.iter().zip(self.shape()).all(|(at, side)| at < side);
        let offset = self.layout.offset(position).wrapping_add_signed(self.channel_offset(channel));
        self.samples.get(offset).filter(|_| inside)
    }

    /// The part inside `ranges`, one for each axis.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless there is one range for each axis, and it lies inside.
    pub fn crop(&self, ranges: &[Range<usize>]) -> Result<Self> {
        Ok(self.relaid(self.layout.crop(ranges)?))
    }

    /// The slice at `index` along `axis`, which has one axis fewer.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if there is no such slice, or no other axis.
    pub fn index_axis(&self, axis: usize, index: usize) -> Result<Self> {
        Ok(self.relaid(self.layout.index_axis(axis, index)?))
    }

    /// The same cells with a new axis of length 1 before `axis`.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if `axis` is more than the number of axes, or there are 32 already.
    pub fn insert_axis(&self, axis: usize) -> Result<Self> {
        Ok(self.relaid(self.layout.insert_axis(axis)?))
    }

    /// The same cells with axis `i` of the result being axis `order[i]` of this.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless `order` names each axis once.
    pub fn permuted(&self, order: &[usize]) -> Result<Self> {
        Ok(self.relaid(self.layout.permuted(order)?))
    }

    /// The same cells, last to first along `axis`.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if there is no such axis.
    pub fn flipped(&self, axis: usize) -> Result<Self> {
        Ok(self.relaid(self.layout.flipped(axis)?))
    }

    fn relaid(&self, layout: Layout) -> Self {
        Self { layout, mask: None, ..*self }
    }
}

impl fmt::Debug for Grid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grid")
            .field("sample_type", &self.sample_type())
            .field("layout", &self.layout)
            .field("channels", &self.channels)
            .finish_non_exhaustive()
    }
}

/// A cell that is made of numbers: a [`Sample`], an array of them, a `bool` or a `char`.
///
/// A pixel type of your own can implement it by casting the view's data to one of those. Cells that
/// are not numbers go through an `Alphabet` instead.
pub trait Cell: Sized {
    /// The same cells, with their type known only at run time.
    fn to_grid(view: View<'_, Self>) -> Grid<'_>;
}

fn grid_of<'a, T: Sample>(samples: &'a [T], layout: &Layout, channels: usize) -> Grid<'a> {
    Grid {
        samples: T::erase(samples),
        layout: layout.with_channels(channels),
        channels: Channels::plain(channels),
        backing: None,
        mask: None,
    }
}

impl<T: Sample> Cell for T {
    fn to_grid(view: View<'_, Self>) -> Grid<'_> {
        grid_of(view.data(), view.layout(), 1)
    }
}

impl<T: Sample, const N: usize> Cell for [T; N] {
    fn to_grid(view: View<'_, Self>) -> Grid<'_> {
        const { assert!(N > 0, "a cell needs a channel") };
        grid_of(view.data().as_flattened(), view.layout(), N)
    }
}

impl Cell for bool {
    fn to_grid(view: View<'_, Self>) -> Grid<'_> {
        grid_of::<u8>(bytemuck::cast_slice(view.data()), view.layout(), 1)
            .with_meaning(Meaning::Booleans)
    }
}

impl Cell for char {
    fn to_grid(view: View<'_, Self>) -> Grid<'_> {
        grid_of::<u32>(bytemuck::cast_slice(view.data()), view.layout(), 1)
    }
}

impl<'a, T: Cell> From<View<'a, T>> for Grid<'a> {
    fn from(view: View<'a, T>) -> Self {
        T::to_grid(view)
    }
}

impl<'a, T: Cell> From<&View<'a, T>> for Grid<'a> {
    fn from(view: &View<'a, T>) -> Self {
        T::to_grid(view.clone())
    }
}

impl<'a, T: Cell> From<&'a Array<T>> for Grid<'a> {
    fn from(array: &'a Array<T>) -> Self {
        T::to_grid(array.view())
    }
}

impl<'a, T: Cell> From<&'a [T]> for Grid<'a> {
    fn from(cells: &'a [T]) -> Self {
        T::to_grid(cells.into())
    }
}

impl<'a> From<&Grid<'a>> for Grid<'a> {
    fn from(grid: &Grid<'a>) -> Self {
        grid.clone()
    }
}
