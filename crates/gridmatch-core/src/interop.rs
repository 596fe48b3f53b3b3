//! Arrays and pictures of other crates, borrowed without a copy.

#[cfg(feature = "image")]
mod image_buffers {
    use std::ops::Deref;

    use image::{ImageBuffer, Pixel};

    use crate::{Grid, Meaning, Result, Sample, View};

    /// Borrows a picture. Floats keep their values, so their white is 1 and not 255.
    impl<'a, P, C> From<&'a ImageBuffer<P, C>> for Grid<'a>
    where
        P: Pixel<Subpixel: Sample>,
        C: Deref<Target = [P::Subpixel]>,
    {
        fn from(picture: &'a ImageBuffer<P, C>) -> Self {
            let shape =
                [picture.height() as usize, picture.width() as usize, P::CHANNEL_COUNT.into()];
            let borrow = || -> Result<Self> {
                let samples = &picture.as_raw()[..shape.iter().product()];
                let grid = Self::from(View::new(samples, &shape)?).with_channel_axis(2)?;
                if P::HAS_ALPHA { grid.with_alpha() } else { Ok(grid) }
            };
            borrow().expect("an image buffer holds its pixels").with_meaning(Meaning::Colors)
        }
    }
}

#[cfg(feature = "ndarray")]
mod ndarrays {
    use ndarray::{ArrayBase, ArrayRef, Data, Dimension};

    use crate::{Error, Layout, Result, View};

    /// Borrows an array whose cells are contiguous, in any order of axes and either direction.
    ///
    /// The gaps in any other array may be borrowed mutably elsewhere, so no slice may span them.
    /// Convert the whole array and [crop](View::crop) the view instead.
    impl<'a, T, D: Dimension> TryFrom<&'a ArrayRef<T, D>> for View<'a, T> {
        type Error = Error;

        fn try_from(array: &'a ArrayRef<T, D>) -> Result<Self> {
            // An array that was sliced to nothing keeps strides that `ndarray` takes for gaps.
            if array.is_empty() {
                return Self::new(&[], array.shape());
            }
            let gaps =
                || Error::Layout("the array has gaps; convert it whole and crop the view".into());
            let cells = array.as_slice_memory_order().ok_or_else(gaps)?;
            Self::with_layout(cells, Layout::strided(array.shape(), array.strides())?)
        }
    }

    /// As for an [`ArrayRef`].
    impl<'a, S: Data, D: Dimension> TryFrom<&'a ArrayBase<S, D>> for View<'a, S::Elem> {
        type Error = Error;

        fn try_from(array: &'a ArrayBase<S, D>) -> Result<Self> {
            Self::try_from(&**array)
        }
    }
}
