//! Fast Fourier transforms in any number of dimensions, made for correlation.
//!
//! A correlation never looks at its spectra, so their order does not matter. The forward transform
//! decimates in frequency, the inverse undoes it stage by stage, and nothing is ever sorted.
//!
//! Cells lie in *packs* of neighbours along a row, a column of packs after another. A butterfly
//! along a leading axis then takes whole packs, with no shuffle. For the last axis, squares of packs
//! are transposed first:
//!
//! ```text
//! cells      a b | c d      packs, in memory      ab ef cd gh
//!            e f | g h      transposed            ae bf cg dh      a line of four packs
//! ```

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use crate::level::{Kernels, dispatch};
use crate::real::Real;

/// [`Real::LANES`] complex numbers.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Pack<T: Real> {
    /// The real parts, and then the imaginary ones.
    pub parts: [T::Line; 2],
}

/// The transform along one axis.
#[derive(Debug)]
pub struct FftAxis<T> {
    /// The roots of unity: the cosine and the sine of each `−2πk / len`.
    roots: Vec<[T; 2]>,
    radices: Vec<usize>,
}

impl<T: Real> FftAxis<T> {
    /// The transform of `len` cells, which has no prime factor but 2 and 3.
    pub fn new(len: usize) -> Self {
        let mut radices = Vec::new();
        let mut left = len;
        while let Some(radix) = [4, 3, 2].into_iter().find(|&radix| left.is_multiple_of(radix)) {
            radices.push(radix);
            left /= radix;
        }
        assert_eq!(left, 1, "{len} has another prime factor");
        let root = |index: usize| {
            let (sine, cosine) = (-TAU * index as f64 / len as f64).sin_cos();
            [cosine, sine].map(T::nearest)
        };
        Self { roots: (0..len).map(root).collect(), radices }
    }

    /// The cells along it.
    pub fn side(&self) -> usize {
        self.roots.len()
    }
}

/// The transform of a stack of arrays.
#[derive(Clone, Copy, Debug)]
pub struct Fft<'a, T> {
    /// Each axis of one array. The last is a whole number of packs long.
    pub axes: &'a [&'a FftAxis<T>],
    /// The rows of all the arrays, with a few more to make a multiple of [`Real::LANES`].
    pub rows: usize,
    /// From one column of packs to the next.
    pub pitch: usize,
}

impl Kernels {
    /// Transforms `packs` in place, with `line` as room for one pack for each cell of a row.
    #[inline(never)]
    pub fn forward<T: Real>(self, fft: Fft<'_, T>, packs: &mut [Pack<T>], line: &mut [Pack<T>]) {
        dispatch!(self, simd => {
            along_columns::<_, T, false>(simd, fft, packs);
            along_rows::<_, T, false>(simd, fft, packs, line);
        });
    }

    /// Undoes [`forward`](Self::forward), but for a factor of the cells in an array.
    #[inline(never)]
    pub fn inverse<T: Real>(self, fft: Fft<'_, T>, packs: &mut [Pack<T>], line: &mut [Pack<T>]) {
        dispatch!(self, simd => {
            along_rows::<_, T, true>(simd, fft, packs, line);
            along_columns::<_, T, true>(simd, fft, packs);
        });
    }

    /// Multiplies `spectrum` by the conjugate of `weights`. With `sums`, the product is added to
    /// those instead.
    #[inline(never)]
    pub fn correlate_spectra<T: Real>(
        self,
        spectrum: &mut [Pack<T>],
        weights: &[Pack<T>],
        sums: Option<&mut [Pack<T>]>,
    ) {
        dispatch!(self, simd => match sums {
            None => {
                for (pack, weight) in spectrum.iter_mut().zip(weights) {
                    write(times::<_, T, true>(read(simd, pack), read(simd, weight)), pack);
                }
            }
            Some(sums) => {
                for ((pack, weight), sum) in spectrum.iter().zip(weights).zip(sums) {
                    let product = times::<_, T, true>(read(simd, pack), read(simd, weight));
                    write(plus::<_, T>(read(simd, sum), product), sum);
                }
            }
        });
    }
}

type Complex<S, T> = [<T as Real>::Vector<S>; 2];

#[inline(always)]
fn read<S: Simd, T: Real>(simd: S, pack: &Pack<T>) -> Complex<S, T> {
    let [re, im] = &pack.parts;
    [T::Vector::from_slice(simd, re.as_ref()), T::Vector::from_slice(simd, im.as_ref())]
}

#[inline(always)]
fn write<S: Simd, T: Real>([re, im]: Complex<S, T>, pack: &mut Pack<T>) {
    re.store_slice(pack.parts[0].as_mut());
    im.store_slice(pack.parts[1].as_mut());
}

#[inline(always)]
fn plus<S: Simd, T: Real>(a: Complex<S, T>, b: Complex<S, T>) -> Complex<S, T> {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline(always)]
fn minus<S: Simd, T: Real>(a: Complex<S, T>, b: Complex<S, T>) -> Complex<S, T> {
    [a[0] - b[0], a[1] - b[1]]
}

/// `a` times `b`, or times its conjugate.
#[inline(always)]
fn times<S: Simd, T: Real, const CONJUGATE: bool>(
    a: Complex<S, T>,
    b: Complex<S, T>,
) -> Complex<S, T> {
    match CONJUGATE {
        true => [a[0].mul_add(b[0], a[1] * b[1]), a[1].mul_sub(b[0], a[0] * b[1])],
        false => [a[0].mul_sub(b[0], a[1] * b[1]), a[1].mul_add(b[0], a[0] * b[1])],
    }
}

#[inline(always)]
fn along_columns<S: Simd, T: Real, const INVERSE: bool>(
    simd: S,
    fft: Fft<'_, T>,
    packs: &mut [Pack<T>],
) {
    let leading = &fft.axes[..fft.axes.len() - 1];
    for column in packs.chunks_exact_mut(fft.pitch) {
        let mut stride = 1;
        for axis in leading.iter().rev() {
            transform::<S, T, INVERSE>(simd, axis, stride, &mut column[..fft.rows]);
            stride *= axis.side();
        }
    }
}

/// The spectrum is left transposed, square by square.
#[inline(always)]
fn along_rows<S: Simd, T: Real, const INVERSE: bool>(
    simd: S,
    fft: Fft<'_, T>,
    packs: &mut [Pack<T>],
    line: &mut [Pack<T>],
) {
    let axis = fft.axes[fft.axes.len() - 1];
    let line = &mut line[..axis.side()];
    for top in (0..fft.rows).step_by(T::LANES) {
        for (column, square) in packs.chunks_exact(fft.pitch).zip(line.chunks_exact_mut(T::LANES)) {
            match INVERSE {
                false => transpose(simd, &column[top..][..T::LANES], square),
                true => square.copy_from_slice(&column[top..][..T::LANES]),
            }
        }
        transform::<S, T, INVERSE>(simd, axis, 1, line);
        for (column, square) in packs.chunks_exact_mut(fft.pitch).zip(line.chunks_exact(T::LANES)) {
            match INVERSE {
                false => column[top..][..T::LANES].copy_from_slice(square),
                true => transpose(simd, square, &mut column[top..][..T::LANES]),
            }
        }
    }
}

/// Each round interleaves the upper rows with the lower, and so moves one bit of the row's number
/// into the column's.
#[inline(always)]
fn transpose<S: Simd, T: Real>(simd: S, square: &[Pack<T>], out: &mut [Pack<T>]) {
    let half = T::LANES / 2;
    for part in 0..2 {
        let mut rows = [T::Vector::<S>::splat(simd, T::default()); 16];
        for row in 0..T::LANES {
            rows[row] = T::Vector::from_slice(simd, square[row].parts[part].as_ref());
        }
        for _ in 0..T::LANES.ilog2() {
            let before = rows;
            for row in 0..half {
                (rows[2 * row], rows[2 * row + 1]) = before[row].interleave(before[row + half]);
            }
        }
        for row in 0..T::LANES {
            rows[row].store_slice(out[row].parts[part].as_mut());
        }
    }
}

/// Transforms each whole array in `packs` along an axis whose cells lie `stride` apart.
#[inline(always)]
fn transform<S: Simd, T: Real, const INVERSE: bool>(
    simd: S,
    axis: &FftAxis<T>,
    stride: usize,
    packs: &mut [Pack<T>],
) {
    let whole = packs.len() - packs.len() % (axis.side() * stride);
    let packs = &mut packs[..whole];
    let stages = axis.radices.len();
    for stage in 0..stages {
        let stage = if INVERSE { stages - 1 - stage } else { stage };
        let parts = axis.radices[..stage].iter().product();
        match axis.radices[stage] {
            4 => butterflies::<S, T, 4, INVERSE>(simd, &axis.roots, parts, stride, packs),
            3 => butterflies::<S, T, 3, INVERSE>(simd, &axis.roots, parts, stride, packs),
            _ => butterflies::<S, T, 2, INVERSE>(simd, &axis.roots, parts, stride, packs),
        }
    }
}

/// One stage, where the earlier ones have cut the axis into so many `parts`.
#[inline(always)]
fn butterflies<S: Simd, T: Real, const RADIX: usize, const INVERSE: bool>(
    simd: S,
    roots: &[[T; 2]],
    parts: usize,
    stride: usize,
    packs: &mut [Pack<T>],
) {
    let len = roots.len() / parts / RADIX;
    let gap = len * stride;
    let zero = [T::Vector::<S>::splat(simd, T::default()); 2];
    for index in 0..len {
        let mut twiddles = [zero; RADIX];
        for (leg, twiddle) in twiddles.iter_mut().enumerate() {
            let [cosine, sine] = roots[leg * index * parts];
            *twiddle = [T::Vector::splat(simd, cosine), T::Vector::splat(simd, sine)];
        }
        let mut first = index * stride;
        while first < packs.len() {
            for at in first..first + stride {
                let legs = &mut packs[at..=at + (RADIX - 1) * gap];
                let mut cells = [zero; RADIX];
                for (leg, cell) in cells.iter_mut().enumerate() {
                    *cell = read(simd, &legs[leg * gap]);
                }
                if !INVERSE {
                    butterfly::<S, T, INVERSE>(&mut cells);
                }
                if index > 0 {
                    for leg in 1..RADIX {
                        cells[leg] = times::<S, T, INVERSE>(cells[leg], twiddles[leg]);
                    }
                }
                if INVERSE {
                    butterfly::<S, T, INVERSE>(&mut cells);
                }
                for (leg, cell) in cells.into_iter().enumerate() {
                    write(cell, &mut legs[leg * gap]);
                }
            }
            first += RADIX * gap;
        }
    }
}

/// The discrete Fourier transform of two, three or four cells.
#[inline(always)]
fn butterfly<S: Simd, T: Real, const INVERSE: bool>(cells: &mut [Complex<S, T>]) {
    match cells {
        [a, b] => (*a, *b) = (plus::<S, T>(*a, *b), minus::<S, T>(*a, *b)),
        [a, b, c] => {
            let (sum, [re, im]) = (plus::<S, T>(*b, *c), minus::<S, T>(*b, *c));
            let (cosine, sine) = (T::nearest(-0.5), T::nearest(0.75f64.sqrt()));
            let middle = [a[0] + sum[0] * cosine, a[1] + sum[1] * cosine];
            *a = plus::<S, T>(*a, sum);
            (*b, *c) = turned::<S, T, INVERSE>(middle, [re * sine, im * sine]);
        }
        [a, b, c, d] => {
            let (evens, odds) = (plus::<S, T>(*a, *c), plus::<S, T>(*b, *d));
            (*b, *d) = turned::<S, T, INVERSE>(minus::<S, T>(*a, *c), minus::<S, T>(*b, *d));
            (*a, *c) = (plus::<S, T>(evens, odds), minus::<S, T>(evens, odds));
        }
        _ => unreachable!("no other radix is used"),
    }
}

/// `a − ib` and `a + ib`, which the inverse swaps.
#[inline(always)]
fn turned<S: Simd, T: Real, const INVERSE: bool>(
    a: Complex<S, T>,
    b: Complex<S, T>,
) -> (Complex<S, T>, Complex<S, T>) {
    let (less, more) = ([a[0] + b[1], a[1] - b[0]], [a[0] - b[1], a[1] + b[0]]);
    if INVERSE { (more, less) } else { (less, more) }
}
