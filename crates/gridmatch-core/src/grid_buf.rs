use std::fmt;

use crate::grid::Channels;
use crate::{Error, Grid, Layout, Meaning, Result, Sample, SampleBuf, with_samples};

/// An owned [`Grid`].
///
/// ```
/// # use gridmatch_core as gridmatch;
/// use gridmatch::{GridBuf, Layout, Meaning};
///
/// let numbers = GridBuf::new(vec![0u8; 18], Layout::row_major(&[2, 3, 3])?)?;
/// let picture = numbers.with_channel_axis(2)?.with_meaning(Meaning::Colors);
/// assert_eq!(picture.grid().shape(), [2, 3]);
/// # Ok::<(), gridmatch_core::Error>(())
/// ```
#[derive(Clone)]
pub struct GridBuf {
    samples: SampleBuf,
    layout: Layout,
    channels: Channels,
}

impl GridBuf {
    /// A grid of the numbers that `layout` picks from `samples`, one to a cell.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if the layout reaches past the slice.
    pub fn new(samples: impl Into<SampleBuf>, layout: Layout) -> Result<Self> {
        let samples = samples.into();
        let Grid { layout, channels, .. } = Grid::new(samples.as_samples(), layout)?;
        Ok(Self { samples, layout, channels })
    }

    /// Turns `axis` into the channels of each cell.
    ///
    /// # Errors
    ///
    /// As [`Grid::with_channel_axis`].
    pub fn with_channel_axis(self, axis: usize) -> Result<Self> {
        self.described(|grid| grid.with_channel_axis(axis))
    }

    /// Says that the last channel is alpha.
    ///
    /// # Errors
    ///
    /// As [`Grid::with_alpha`].
    pub fn with_alpha(self) -> Result<Self> {
        self.described(|grid| grid.with_alpha())
    }

    /// Says that the first three channels are stored as blue, green, red.
    ///
    /// # Errors
    ///
    /// As [`Grid::with_bgr`].
    pub fn with_bgr(self) -> Result<Self> {
        self.described(|grid| grid.with_bgr())
    }

    /// Says what the samples stand for.
    #[must_use]
    pub fn with_meaning(mut self, meaning: Meaning) -> Self {
        self.channels.meaning = meaning;
        self
    }

    fn described(self, describe: impl FnOnce(Grid<'_>) -> Result<Grid<'_>>) -> Result<Self> {
        let Grid { layout, channels, .. } = describe(self.grid())?;
        Ok(Self { layout, channels, ..self })
    }

    /// Takes packed row-major `samples` of `shape`, whose channels are as `like`'s.
    #[doc(hidden)]
    pub fn packed_like(like: &Grid<'_>, samples: SampleBuf, shape: &[usize]) -> Result<Self> {
        let layout = Layout::row_major(shape)?;
        let (cells, count) = (layout.len(), like.channels());
        if cells.checked_mul(count) != Some(samples.as_samples().len()) {
            let given = samples.as_samples().len();
            return Err(Error::Layout(format!("{given} samples for {cells} cells of {count}")));
        }
        let channels = Channels { stride: 1, bgr: false, ..like.channels };
        Ok(Self { samples, layout: layout.with_channels(count), channels })
    }

    /// A packed copy of `top` and then `bottom`, along the first axis.
    #[doc(hidden)]
    pub fn stack(top: &Grid<'_>, bottom: &Grid<'_>) -> Result<Self> {
        let kind = |grid: &Grid<'_>| (grid.channels(), grid.has_alpha(), grid.meaning());
        let unlike =
            || Error::Layout("the arrays to join differ in their rows or their cells".into());
        if top.shape()[1..] != bottom.shape()[1..] || kind(top) != kind(bottom) {
            return Err(unlike());
        }
        let mut shape = top.shape().to_vec();
        shape[0] += bottom.shape()[0];
        let samples = with_samples!(top.samples, samples => {
            let mut packed = Vec::with_capacity(crate::coords::volume(&shape) * top.channels());
            top.pack_into(samples, &mut packed);
            bottom.pack_into(Sample::recover(bottom.samples).ok_or_else(unlike)?, &mut packed);
            Sample::erase_vec(packed)
        });
        Self::packed_like(top, samples, &shape)
    }

    /// Borrows the whole grid.
    pub fn grid(&self) -> Grid<'_> {
        let samples = self.samples.as_samples();
        Grid {
            samples,
            layout: self.layout.clone(),
            channels: self.channels,
            backing: None,
            mask: None,
        }
    }
}

impl Grid<'_> {
    /// A packed row-major copy, with the channels of each cell side by side and red first.
    pub fn to_buf(&self) -> GridBuf {
        let samples = with_samples!(self.samples, samples => {
            let mut packed = Vec::new();
            self.pack_into(samples, &mut packed);
            Sample::erase_vec(packed)
        });
        GridBuf::packed_like(self, samples, self.shape()).expect("every sample was copied")
    }

    /// Appends the cells to `packed`. `samples` is this grid's own slice.
    fn pack_into<T: Copy>(&self, samples: &[T], packed: &mut Vec<T>) {
        let ((width, stride), count) = (self.layout.row(), self.channels());
        let already_packed = stride == count as isize
            && (0..count).all(|channel| self.channel_offset(channel) == channel as isize);
        packed.reserve(self.layout.len() * count);
        for row in self.layout.row_offsets() {
            if already_packed {
                packed.extend_from_slice(&samples[row..row + width * count]);
                continue;
            }
            let at = packed.len();
            packed.resize(at + width * count, samples[row]);
            for channel in 0..count {
                let first = row.wrapping_add_signed(self.channel_offset(channel));
                for (column, cell) in packed[at..].chunks_exact_mut(count).enumerate() {
                    cell[channel] = samples[first.wrapping_add_signed(column as isize * stride)];
                }
            }
        }
    }
}

impl<'a> From<&'a GridBuf> for Grid<'a> {
    fn from(buf: &'a GridBuf) -> Self {
        buf.grid()
    }
}

impl fmt::Debug for GridBuf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GridBuf").field(&self.grid()).finish()
    }
}
