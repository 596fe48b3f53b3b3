use std::hash::Hash;

use gridmatch_1d::{FastMap, check_table};
use gridmatch_core::{Result, Sink, View, work};

use crate::GridSearch;
use crate::plane::Plane;
use crate::search::{check_pattern, fits};

const NAME: &str = "zdarek-melichar";

/// Search with k mismatches by two automata, simulated row by row.
///
/// The first automaton (the paper's M(PS)) runs down each column of the text, and tells at each
/// cell with how many mismatches each distinct column of the pattern ends there. The pattern is a
/// string of those columns (R). The second (M′) finds that string along the row under the Γ
/// distance, which adds up the mismatches. Neither is made deterministic: at each depth just one
/// state can be active, so a simulation keeps its error count.
///
/// Time O(MN) and space O(Mn₂), where M counts only the distinct columns.
/// Source: Žďárek and Melichar, *On two-dimensional pattern matching by finite automata*, 2006, §4.
///
/// ```
/// use gridmatch_2d::{GridSearch, View, ZdarekMelichar};
///
/// let search = ZdarekMelichar::new(View::new(b"abcd", &[2, 2])?, 1)?;
/// let found = search.find_all(View::new(b"....ab.xd", &[3, 3])?)?;
/// assert_eq!((found[0].start(), found[0].distance()), (&[1, 1][..], 1));
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ZdarekMelichar<T> {
    shape: [usize; 2],
    max_errors: usize,
    /// The distinct columns, one after another.
    dictionary: Vec<T>,
    /// For each column of the pattern, where its last cell is in the dictionary.
    representing_string: Vec<usize>,
}

impl<T: Eq + Hash + Clone> ZdarekMelichar<T> {
    /// Prepares a pattern of two axes.
    ///
    /// # Errors
    ///
    /// `Error::Unsupported` for another number of axes, `Error::EmptyPattern` if the pattern is
    /// empty, and `Error::Memory` if it or its tables would pass 1 GiB.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        check_pattern(NAME, &pattern, 2..=2)?;
        let shape = [pattern.shape()[0], pattern.shape()[1]];
        let (columns, mut dictionary) = (pattern.transposed().to_vec(), Vec::new());
        let mut known = FastMap::default();
        let name = |column| {
            *known.entry(column).or_insert_with(|| {
                dictionary.extend_from_slice(column);
                dictionary.len() - 1
            })
        };
        let representing_string = columns.chunks(shape[0]).map(name).collect();
        Ok(Self { shape, max_errors, dictionary, representing_string })
    }
}

impl<T: Eq> ZdarekMelichar<T> {
    /// Moves the column automaton down by `cell`. It has a mismatch count for each prefix.
    fn read_cell(&self, counts: &mut [u32], cell: &T) {
        work::count(counts.len());
        let columns = self.dictionary.chunks(self.shape[0]);
        for (counts, column) in counts.chunks_mut(self.shape[0]).zip(columns) {
            let mut shorter = 0;
            for (count, expected) in counts.iter_mut().zip(column) {
                shorter = std::mem::replace(count, shorter + u32::from(expected != cell));
            }
        }
    }

    /// Moves the Γ automaton right by one column's `counts`. `active` has each depth's errors.
    fn read_counts(&self, active: &mut [Option<usize>], counts: &[u32]) {
        work::count(active.len());
        let mut shallower = Some(0);
        for (state, &column) in active.iter_mut().zip(&self.representing_string) {
            let errors = shallower.map(|errors| errors + counts[column] as usize);
            shallower = std::mem::replace(state, errors.filter(|&sum| sum <= self.max_errors));
        }
    }
}

impl<T: Eq> GridSearch<T> for ZdarekMelichar<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        let (plane, [rows, columns]) = (Plane::new(NAME, &text)?, self.shape);
        if !fits(&self.shape, text.shape()) {
            return Ok(());
        }
        check_table::<u32>(&[plane.columns, self.dictionary.len()])?;
        let mut column_states = vec![0; plane.columns * self.dictionary.len()];
        for row in 0..plane.rows {
            let mut active = vec![None; columns];
            for (column, counts) in column_states.chunks_mut(self.dictionary.len()).enumerate() {
                self.read_cell(counts, plane.at(row, column));
                if row + 1 >= rows {
                    self.read_counts(&mut active, counts);
                }
                if let Some(distance) = active[columns - 1]
                    && sink(&[row + 1, column + 1], distance).is_break()
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
