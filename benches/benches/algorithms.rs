//! Every algorithm, published or ours, as one of k, pattern size, alphabet and dimension varies.
//!
//! A point is called MODEL/AXES/SWEEP/ALGORITHM/VALUE, as in `ks/2d/k/ks-counting/4`.

use std::collections::HashSet;

use criterion::{BenchmarkId, Criterion, Throughput};
use fastrand::Rng;
use gridmatch::{Algorithm, Array, Error, Model, Searcher};
use gridmatch_bench::{damage, scenes};

/// A search of noise for a damaged piece of it.
#[derive(Clone, Copy)]
struct Point {
    model: Model,
    ndim: usize,
    side: usize,
    k: usize,
    alphabet: usize,
}

impl Point {
    fn pattern_and_text(self) -> (Array<u8>, Array<u8>) {
        // The tables of these models cost far more a cell.
        let is_costly = !matches!(self.model, Model::Hamming | Model::Ks);
        let sides = if is_costly { [4096, 64, 16, 8] } else { [65536, 256, 40, 16] };
        let (rng, room) = (&mut Rng::with_seed(1), sides[self.ndim - 1]);
        let text = scenes::noise(rng, &vec![room; self.ndim], self.alphabet);
        let start = vec![(room - self.side) / 2; self.ndim];
        let piece = scenes::crop(&text, &start, &vec![self.side; self.ndim]);
        (damage::speckle(rng, piece, self.k, |cell| cell ^ 1), text)
    }

    /// Each sweep that starts here: its name, and its points with their values.
    fn sweeps(self) -> [(&'static str, Vec<(usize, Self)>); 4] {
        let along = |values: &[usize], point: &dyn Fn(usize) -> Self| {
            values.iter().map(|&value| (value, point(value))).collect()
        };
        let sides: &[_] = if self.ndim == 1 { &[8, 32, 128] } else { &[4, 8, 16] };
        // The patterns have 64 cells, or 81 in four dimensions.
        let in_dimension = |ndim| Self { ndim, side: [64, 8, 4, 3][ndim - 1], ..self };
        let is_planar = matches!(self.model, Model::R | Model::C);
        let dimensions: &[_] = if self.ndim == 1 || is_planar { &[] } else { &[1, 2, 3, 4] };
        let errors: &[_] = if self.k == 0 { &[] } else { &[0, 1, 4, 16] };
        [
            ("k", along(errors, &|k| Self { k, ..self })),
            ("side", along(sides, &|side| Self { side, ..self })),
            ("alphabet", along(&[2, 16, 256], &|alphabet| Self { alphabet, ..self })),
            ("dimension", along(dimensions, &in_dimension)),
        ]
    }
}

pub fn sweeps(criterion: &mut Criterion) {
    let line = Point { model: Model::Hamming, ndim: 1, side: 32, k: 2, alphabet: 16 };
    let plane = Point { ndim: 2, side: 8, ..line };
    let starts = [
        ("exact/1d", Point { k: 0, ..line }),
        ("exact/2d", Point { k: 0, ..plane }),
        ("hamming/1d", line),
        ("hamming/2d", plane),
        ("ks/1d", Point { model: Model::Ks, ..line }),
        ("ks/2d", Point { model: Model::Ks, ..plane }),
        ("r/2d", Point { model: Model::R, ..plane }),
        ("c/2d", Point { model: Model::C, ..plane }),
        ("rc/2d", Point { model: Model::Rc, ..plane }),
    ];
    let mut covered = HashSet::new();
    for (start, origin) in starts {
        for (sweep, points) in origin.sweeps() {
            let mut group = criterion.benchmark_group(format!("{start}/{sweep}"));
            for (value, point) in points {
                let (pattern, text) = point.pattern_and_text();
                group.throughput(Throughput::Elements(text.view().len() as u64));
                for &algorithm in Algorithm::ALL {
                    let Some(searcher) = serving(algorithm, point, &pattern, &text) else {
                        continue;
                    };
                    covered.insert(algorithm);
                    group.bench_function(BenchmarkId::new(algorithm.name(), value), |bencher| {
                        bencher.iter(|| assert!(searcher.count(&text).unwrap() > 0));
                    });
                }
            }
        }
    }
    let left_out = Algorithm::ALL.iter().find(|algorithm| !covered.contains(algorithm));
    assert_eq!(left_out, None, "an algorithm serves no point of any sweep");
}

/// A searcher that is forced to use `algorithm`, if that serves the search.
fn serving(
    algorithm: Algorithm,
    point: Point,
    pattern: &Array<u8>,
    text: &Array<u8>,
) -> Option<Searcher> {
    let options = Searcher::builder().model(point.model).max_errors(point.k).threads(1);
    let searcher = options.algorithm(algorithm).build(pattern);
    match searcher.and_then(|searcher| searcher.plan(text).map(|_| searcher)) {
        Err(Error::Unsupported { .. }) => None,
        searcher => Some(searcher.unwrap()),
    }
}
