use std::fmt;
use std::str::FromStr;

use fearless_simd::Level;
use gridmatch_core::{Error, Result, parse_name};

/// An instruction set. Every level finds the same matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// Portable code, for any CPU. The compiler may still use the target's baseline vectors.
    Scalar,
    /// 128 bits, on x86.
    Sse4_2,
    /// 256 bits.
    Avx2,
    /// 512 bits, on Ice Lake, Zen 4 and later.
    Avx512,
    /// 128 bits, on 64-bit Arm.
    Neon,
}

impl SimdLevel {
    /// Every level, whether or not this CPU has it.
    pub const ALL: &[Self] = &[Self::Scalar, Self::Sse4_2, Self::Avx2, Self::Avx512, Self::Neon];

    /// The levels that this CPU has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|level| level.token().is_some())
    }

    /// The name that [`FromStr`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Sse4_2 => "sse4.2",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    fn token(self) -> Option<Level> {
        match self {
            Self::Scalar => Some(Level::fallback()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse4_2 => Level::new().as_sse4_2().map(Level::Sse4_2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Level::Neon),
            _ => None,
        }
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for SimdLevel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse_name("simd", name, Self::ALL, Self::name)
    }
}

/// The kernels of one level, and the proof that this CPU can run them.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    level: SimdLevel,
    pub(crate) token: Level,
}

impl Kernels {
    /// The kernels of `level`, if this CPU has it.
    pub fn new(level: SimdLevel) -> Result<Self> {
        let token = level.token().ok_or_else(|| {
            let names: Vec<_> = SimdLevel::available().map(SimdLevel::name).collect();
            Error::invalid("simd", format!("this CPU has no {level}; it has {}", names.join(", ")))
        })?;
        Ok(Self { level, token })
    }

    /// The fastest kernels that this CPU has.
    pub fn best() -> Self {
        let usable = |&level: &SimdLevel| Some(Self { level, token: level.token()? });
        SimdLevel::ALL.iter().rev().find_map(usable).expect("the scalar level runs anywhere")
    }

    /// The level of these kernels.
    pub fn level(self) -> SimdLevel {
        self.level
    }

    /// The number of `K`s in one vector.
    pub fn lanes<K>(self) -> usize {
        let bytes = match self.level {
            SimdLevel::Avx512 => 64,
            SimdLevel::Avx2 => 32,
            _ => 16,
        };
        bytes / size_of::<K>()
    }
}

/// Runs `$body` with `$simd` bound to the level's token and its instructions enabled.
///
/// All that the body calls must be `#[inline(always)]`, or it is compiled for the baseline CPU.
/// `fearless_simd::dispatch!` will not do: it may raise a forced level to the build's baseline.
macro_rules! dispatch {
    ($kernels:expr, $simd:ident => $body:expr) => {{
        match $kernels.token {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Avx512($simd) => dispatch!(@enabled $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Avx2($simd) => dispatch!(@enabled $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Sse4_2($simd) => dispatch!(@enabled $simd, $body),
            #[cfg(target_arch = "aarch64")]
            fearless_simd::Level::Neon($simd) => dispatch!(@enabled $simd, $body),
            _ => {
                let $simd = fearless_simd::Fallback::new();
                dispatch!(@enabled $simd, $body)
            }
        }
    }};
    (@enabled $simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
}

pub(crate) use dispatch;

impl Kernels {
    /// Runs plain loops with this level's instructions, for the compiler to vectorise. `loops`, and
    /// all that it calls, must be `#[inline(always)]`. Floats round as they would without it.
    #[inline(always)]
    pub fn vectorised<T>(self, loops: impl FnOnce() -> T) -> T {
        dispatch!(self, _simd => loops())
    }
}
