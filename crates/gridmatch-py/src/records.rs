//! Matches as the 64-bit words of a NumPy record array. `_matches.py` names the fields.

use gridmatch::{Match, Transform};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The words of a record after its start and end.
const SCALARS: usize = 6;

/// The words after those, in a text of two axes or more.
const CORNERS: usize = 8;

#[derive(Default)]
pub struct Records(pub Vec<u64>);

impl Records {
    /// A search can find more matches than memory holds, which must not end the process.
    pub fn push(&mut self, found: &Match) -> PyResult<()> {
        let words = self.0.try_reserve(2 * found.end().len() + SCALARS + CORNERS);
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
        ]);
        if let Some(corners) = found.corners() {
            self.0.extend(corners.as_flattened().iter().map(|at| at.to_bits()));
        }
        Ok(())
    }
}

/// The matches in `words`, which are records without their corners: a searcher works those out.
pub fn matches(words: &[u64], ndim: usize) -> PyResult<impl Iterator<Item = Match>> {
    let records = words.chunks_exact(2 * ndim + SCALARS);
    if !records.remainder().is_empty() {
        return Err(PyValueError::new_err("the matches are from a text with other axes"));
    }
    Ok(records.map(move |record| {
        let end: Vec<_> = record[ndim..2 * ndim].iter().map(|&at| at as usize).collect();
        let [distance, score, pattern, scale, degrees, mirrored] =
            std::array::from_fn(|index| record[2 * ndim + index]);
        let [score, scale, degrees] = [score, scale, degrees].map(f64::from_bits);
        // NumPy does not keep the padding after a boolean.
        let transform = Transform::new(scale, mirrored.to_ne_bytes()[0] != 0, degrees);
        Match::new(&end, &end, distance as usize).of_pattern(pattern as usize, transform, score)
    }))
}
