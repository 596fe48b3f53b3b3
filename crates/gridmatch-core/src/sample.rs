//! The ten number types, and slices and vectors whose type is known only at run time.

use std::fmt::Debug;

use crate::Number;

mod sealed {
    pub trait Sealed: bytemuck::Pod {}
}

/// One channel of one cell: an integer of 8 to 64 bits, or a float.
///
/// It is sealed. For cells of your own, see [`Cell`](crate::Cell).
pub trait Sample: Copy + PartialOrd + Debug + Send + Sync + 'static + sealed::Sealed {
    /// This type's tag.
    const TYPE: SampleType;

    /// The exact value.
    fn to_number(self) -> Number;

    /// The nearest value of this type. Halves round away from zero.
    #[doc(hidden)]
    fn nearest(number: Number) -> Self;

    /// Hides the type of a slice.
    #[doc(hidden)]
    fn erase(samples: &[Self]) -> Samples<'_>;

    /// Hides the type of a vector.
    #[doc(hidden)]
    fn erase_vec(samples: Vec<Self>) -> SampleBuf;

    /// Gets the slice back, if it is of this type.
    #[doc(hidden)]
    fn recover(samples: Samples<'_>) -> Option<&[Self]>;
}

impl<T: Sample> From<T> for Number {
    fn from(sample: T) -> Self {
        sample.to_number()
    }
}

macro_rules! samples {
    ($($tag:ident $type:ident $kind:ident),*) => {
        /// Which of the number types a sample has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum SampleType {
            $(#[doc = concat!("`", stringify!($type), "`")] $tag),*
        }

        impl SampleType {
            /// Every type.
            pub const ALL: &[Self] = &[$(Self::$tag),*];

            /// Whether it holds fractions.
            pub const fn is_float(self) -> bool {
                match self {
                    $(Self::$tag => matches!(Number::$kind(0 as _), Number::Float(_))),*
                }
            }

            /// Whether it holds numbers below 0, as every float does.
            pub const fn is_signed(self) -> bool {
                match self {
                    $(Self::$tag => $type::MIN != 0 as $type),*
                }
            }

            /// The size of one sample, in bytes.
            pub const fn size(self) -> usize {
                match self {
                    $(Self::$tag => size_of::<$type>()),*
                }
            }
        }

        /// A slice of any [`Sample`] type.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub enum Samples<'a> {
            $(#[doc = concat!("`", stringify!($type), "`")] $tag(&'a [$type])),*
        }

        impl<'a> Samples<'a> {
            /// Sees `bytes` as samples. Panics unless they are aligned and whole.
            #[doc(hidden)]
            pub fn from_bytes(bytes: &'a [u8], sample_type: SampleType) -> Self {
                match sample_type {
                    $(SampleType::$tag => Self::$tag(bytemuck::cast_slice(bytes))),*
                }
            }

            /// The type of the samples.
            pub fn sample_type(self) -> SampleType {
                match self {
                    $(Self::$tag(_) => SampleType::$tag),*
                }
            }
        }

        /// A vector of any [`Sample`] type.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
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
#[doc(hidden)]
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
            // Other crates need this arm. A test keeps the list above whole.
            #[allow(unreachable_patterns)]
            _ => unreachable!("with_samples! lacks a type"),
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

impl<'a, T: Sample> From<&'a [T]> for Samples<'a> {
    fn from(samples: &'a [T]) -> Self {
        T::erase(samples)
    }
}

impl<T: Sample> From<Vec<T>> for SampleBuf {
    fn from(samples: Vec<T>) -> Self {
        T::erase_vec(samples)
    }
}
