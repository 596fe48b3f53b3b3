//! `ks-hybrid` beside the filters that it chooses from.

use fastrand::Rng;
use gridmatch_2d::{GridSearch, KsFilter, KsOptions, RowSearch, View};

use crate::timing::{least_times, noise};

pub const SEARCHES: [RowSearch; 3] =
    [RowSearch::Partition, RowSearch::Automata, RowSearch::Counting];

pub struct Point {
    pub symbols: usize,
    pub side: usize,
    pub k: usize,
    pub text_side: usize,
}

pub struct Outcome {
    /// The hybrid's row search and s.
    pub choice: (RowSearch, usize),
    pub hybrid: f64,
    /// The time of each of [`SEARCHES`].
    pub forced: Vec<f64>,
}

impl Outcome {
    pub fn best(&self) -> f64 {
        self.forced.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

pub fn grid() -> impl Iterator<Item = Point> {
    [2, 4, 26, 256].into_iter().flat_map(|symbols| {
        [8, 16, 32].into_iter().flat_map(move |side: usize| {
            [64, 16, 8, 4, 2].map(|part| Point {
                symbols,
                side,
                k: side * side / part,
                text_side: 400,
            })
        })
    })
}

impl Point {
    pub fn measure(&self, rng: &mut Rng) -> Outcome {
        let cells = noise(rng, self.text_side.pow(2), self.symbols);
        let text = View::new(&cells, &[self.text_side; 2]).unwrap();
        let middle = self.text_side / 2..self.text_side / 2 + self.side;
        let pattern = text.crop(&[middle.clone(), middle]).unwrap();
        let filter = |search| {
            KsFilter::with_options(pattern.clone(), self.k, KsOptions::new(search)).unwrap()
        };
        let (hybrid, [a, b, c]) = (filter(RowSearch::Hybrid), SEARCHES.map(filter));
        let run = |filter: &KsFilter<u8>| filter.find_all(text.clone()).unwrap();
        let times = least_times(&[&|| run(&hybrid), &|| run(&a), &|| run(&b), &|| run(&c)]);
        let choice = (hybrid.row_search(), hybrid.sampled_rows());
        Outcome { choice, hybrid: times[0], forced: times[1..].to_vec() }
    }
}
