//! The ten number types, and slices and vectors whose type is known only at run time.

use std::fmt::Debug;

use crate::Number;

mod sealed {
    pub trait Sealed {}
}

/// One channel of one cell: an integer of 8 to 64 bits, or a float.
pub trait Sample: bytemuck::Pod + PartialOrd + Debug + Send + Sync + sealed::Sealed {
    /// This type's tag.
    const TYPE: SampleType;

    /// The exact value.
    fn to_number(self) -> Number;

    /// The nearest value of this type. Halves round away from zero.
    fn nearest(number: Number) -> Self;

    /// Hides the type of a slice.
    fn erase(samples: &[Self]) -> Samples<'_>;

    /// Hides the type of a vector.
    fn erase_vec(samples: Vec<Self>) -> SampleBuf;

    /// Gets the slice back, if it is of this type.
    fn recover(samples: Samples<'_>) -> Option<&[Self]>;
}

macro_rules! samples {
    ($($tag:ident $type:ident $kind:ident),*) => {
        /// Which of the number types a sample has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum SampleType {
            $(#[doc = concat!("`", stringify!($type), "`")] $tag),*
        }

        impl SampleType {
            /// The size of one sample, in bytes.
            pub const fn size(self) -> usize {
                match self {
                    $(Self::$tag => size_of::<$type>()),*
                }
            }
        }

        /// A slice of any [`Sample`] type. Open it with [`with_samples!`](crate::with_samples).
        #[derive(Clone, Copy, Debug)]
        pub enum Samples<'a> {
            $(#[doc = concat!("`", stringify!($type), "`")] $tag(&'a [$type])),*
        }

        impl Samples<'_> {
            /// The type of the samples.
            pub fn sample_type(self) -> SampleType {
                match self {
                    $(Self::$tag(_) => SampleType::$tag),*
                }
            }
        }

        /// A vector of any [`Sample`] type.
        #[derive(Clone, Debug)]
        pub enum SampleBuf {
            $(#[doc = concat!("`", stringify!($type), "`")] $tag(Vec<$type>)),*
        }

        impl SampleBuf {
            /// Borrows the samples.
            pub fn as_samples(&self) -> Samples<'_> {
                match self {
                    $(Self::$tag(samples) => Samples::$tag(samples)),*
                }
            }
        }

        $(
            impl sealed::Sealed for $type {}

            impl Sample for $type {
                const TYPE: SampleType = SampleType::$tag;

                #[inline]
                fn to_number(self) -> Number {
                    Number::$kind(self.into())
                }

                #[inline]
                fn nearest(number: Number) -> Self {
                    samples!(@nearest $kind number)
                }

                fn erase(samples: &[Self]) -> Samples<'_> {
                    Samples::$tag(samples)
                }

                fn erase_vec(samples: Vec<Self>) -> SampleBuf {
                    SampleBuf::$tag(samples)
                }

                fn recover(samples: Samples<'_>) -> Option<&[Self]> {
                    match samples {
                        Samples::$tag(samples) => Some(samples),
                        _ => None,
                    }
                }
            }
        )*
    };
    (@nearest Int $number:ident) => {
        match $number {
            Number::Int(value) => value.clamp(Self::MIN.into(), Self::MAX.into()) as Self,
            Number::Float(value) => value.round() as Self,
        }
    };
    (@nearest Float $number:ident) => {
        $number.to_f64() as Self
    };
}

samples!(
    U8 u8 Int, U16 u16 Int, U32 u32 Int, U64 u64 Int,
    I8 i8 Int, I16 i16 Int, I32 i32 Int, I64 i64 Int,
    F32 f32 Float, F64 f64 Float
);

/// Evaluates an expression with the typed slice inside a [`Samples`].
///
/// ```
/// use gridmatch_core::{Samples, with_samples};
///
/// let samples = Samples::I16(&[3, -1]);
/// assert_eq!(with_samples!(samples, slice => size_of_val(slice)), 4);
/// ```
#[macro_export]
macro_rules! with_samples {
    ($samples:expr, $slice:ident => $body:expr) => {
        match $samples {
            $crate::Samples::U8($slice) => $body,
            $crate::Samples::U16($slice) => $body,
            $crate::Samples::U32($slice) => $body,
            $crate::Samples::U64($slice) => $body,
            $crate::Samples::I8($slice) => $body,
            $crate::Samples::I16($slice) => $body,
            $crate::Samples::I32($slice) => $body,
            $crate::Samples::I64($slice) => $body,
            $crate::Samples::F32($slice) => $body,
            $crate::Samples::F64($slice) => $body,
        }
    };
}

impl Samples<'_> {
    /// The number of samples.
    pub fn len(self) -> usize {
        with_samples!(self, samples => samples.len())
    }

    /// Whether there are no samples.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The value at `index`, if there is one.
    #[inline]
    pub fn get(self, index: usize) -> Option<Number> {
        with_samples!(self, samples => samples.get(index).map(|sample| sample.to_number()))
    }
}
