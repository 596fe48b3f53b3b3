//! Matches as the 64-bit words of a NumPy record array. `_matches.py` names the fields.

use gridmatch::{Match, Transform};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The words of a record after its start and end, and before the place of its flaw.
const SCALARS: usize = 8;

/// The flaw of a match that has none, and each axis of its place. NaN would make equal records differ.
const NO_FLAW: i64 = -1;

/// The words after those, in a text of two axes or more.
const CORNERS: usize = 8;

#[derive(Default)]
pub struct Records(pub Vec<u64>);

impl Records {
    /// A search can find more matches than memory holds, which must not end the process.
    pub fn push(&mut self, found: &Match) -> PyResult<()> {
        let words = self.0.try_reserve(3 * found.end().len() + SCALARS + CORNERS);
        words.map_err(|_| pyo3::exceptions::PyMemoryError::new_err("too many matches to hold"))?;
        let transform = found.transform();
        self.0.extend(found.start().iter().chain(found.end()).map(|&at| at as u64));
        self.0.extend::<[u64; SCALARS]>([
            found.distance() as u64,
            found.score().to_bits(),
            found.pattern() as u64,
            transform.scale().to_bits(),
            transform.degrees().to_bits(),
            u64::from(transform.is_mirrored()).to_le(),
            found.flaw().unwrap_or(NO_FLAW as f64).to_bits(),
            u64::from(transform.is_inverted()).to_le(),
        ]);
        match found.flaw_at() {
            Some(cell) => self.0.extend(cell.iter().map(|&at| at as u64)),
            None => self.0.extend(found.end().iter().map(|_| NO_FLAW as u64)),
        }
        if let Some(corners) = found.corners() {
            self.0.extend(corners.as_flattened().iter().map(|at| at.to_bits()));
        }
        Ok(())
    }
}

/// The matches in `words`, which are records without their corners: a searcher works those out.
pub fn matches(words: &[u64], ndim: usize) -> PyResult<impl Iterator<Item = Match>> {
    let records = words.chunks_exact(3 * ndim + SCALARS);
    if !records.remainder().is_empty() {
        return Err(PyValueError::new_err("the matches are from a text with other axes"));
    }
    Ok(records.map(move |record| {
        let place =
            |first: usize| Vec::from_iter(record[first..][..ndim].iter().map(|&at| at as usize));
        let end = place(ndim);
        let [distance, score, pattern, scale, degrees, mirrored, flaw, inverted] =
            std::array::from_fn(|index| record[2 * ndim + index]);
        let [score, scale, degrees, flaw] = [score, scale, degrees, flaw].map(f64::from_bits);
        // NumPy does not keep the padding after a boolean.
        let [mirrored, inverted] = [mirrored, inverted].map(|word| word.to_ne_bytes()[0] != 0);
        let transform = Transform::new(scale, mirrored, degrees).with_inverted(inverted);
        let found = Match::new(&end, &end, distance as usize).of_pattern(
            pattern as usize,
            transform,
            score,
        );
        if flaw >= 0.0 { found.with_flaw(flaw, &place(2 * ndim + SCALARS)) } else { found }
    }))
}
