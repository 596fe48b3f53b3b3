//! What each layer does besides searching for one pattern.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use fastrand::Rng;
use gridmatch::n_d::Comparison;
use gridmatch::one_d::{
    AhoCorasick, CountingFilter, ExactPartitioning, MultiSearch, OneErrorHashing,
    SuperimposedAutomata, levenshtein,
};
use gridmatch::two_d::{BaezaYatesRegnierSet, ks_distance};
use gridmatch::{Array, Model, Orient, Searcher, SimdLevel};
use gridmatch_bench::{Rgb, scenes};
use gridmatch_io::{Reader, write_npy, write_png};
use gridmatch_simd::{CellRows, Kernels, LaneRange, Zone};

const SIDE: usize = 512;

fn photo() -> Array<Rgb> {
    scenes::photo(&mut Rng::with_seed(1), [SIDE, SIDE])
}

fn noise(seed: u64, shape: &[usize]) -> Array<u8> {
    scenes::noise(&mut Rng::with_seed(seed), shape, 16)
}

pub fn views(criterion: &mut Criterion) {
    let text = noise(1, &[SIDE, SIDE]);
    let mut group = criterion.benchmark_group("core");
    group.throughput(Throughput::Elements(text.view().len() as u64));
    for (name, view) in [("packed", text.view()), ("transposed", text.view().transposed())] {
        group.bench_function(BenchmarkId::new("copy", name), |b| b.iter(|| view.to_vec()));
    }
}

pub fn kernels(criterion: &mut Criterion) {
    let (cells, keys) = (4096, noise(1, &[3 * 4096]));
    let mut group = criterion.benchmark_group("simd/classify");
    group.throughput(Throughput::Elements(cells as u64));
    for (level, lanes) in SimdLevel::available().flat_map(|level| [(level, 1), (level, 3)]) {
        let (kernels, mut bits) = (Kernels::new(level).unwrap(), vec![0; cells / 64]);
        let region = Zone::Slab(LaneRange { lane: 0, low: 0, high: 7 });
        let row = CellRows { keys: keys.as_slice(), lanes, cells, rows: 1, stride: 0 };
        group.bench_function(BenchmarkId::new(level.name(), lanes), |bencher| {
            bencher.iter(|| kernels.classify(row, region, black_box(&mut bits), [0, 1]));
        });
    }
}

/// The searches for many patterns, by their number.
pub fn many_patterns(criterion: &mut Criterion) {
    let (line, plane) = (noise(1, &[1 << 16]), noise(1, &[256, 256]));
    let mut group = criterion.benchmark_group("many");
    group.throughput(Throughput::Elements(1 << 16));
    for count in [1, 8, 64] {
        let words: Vec<_> = line.as_slice().chunks(16).take(count).collect();
        let searches: [(_, Box<dyn MultiSearch<u8>>); 5] = [
            ("aho-corasick", Box::new(AhoCorasick::new(&words).unwrap())),
            ("partitioning", Box::new(ExactPartitioning::new(&words, 1).unwrap())),
            ("automata", Box::new(SuperimposedAutomata::new(&words, 1).unwrap())),
            ("counting", Box::new(CountingFilter::new(&words, 1).unwrap())),
            ("one-error", Box::new(OneErrorHashing::new(&words, 1).unwrap())),
        ];
        for (name, search) in searches {
            group.bench_function(BenchmarkId::new(name, count), |bencher| {
                bencher.iter(|| assert!(search.find_all(line.as_slice()).len() >= count));
            });
        }

        let squares: Vec<_> =
            (0..count).map(|at| plane.view().crop(&[at..at + 8, at..at + 8]).unwrap()).collect();
        let set = BaezaYatesRegnierSet::new(&squares).unwrap();
        group.bench_function(BenchmarkId::new("baeza-yates-regnier", count), |bencher| {
            bencher.iter(|| assert!(set.find_all(plane.view()).unwrap().len() >= count));
        });
    }
}

/// Distances between whole arrays, and alignment, by their side.
pub fn distances(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("distance");
    for side in [8, 16, 32] {
        let [a, b] = [1, 2].map(|seed| noise(seed, &[side, side]));
        let same = |p: usize, t: usize| a.as_slice()[p] == b.as_slice()[t];
        let rc = Comparison::new(Model::Rc, a.shape(), b.shape(), same).unwrap();
        let jobs: [(_, &dyn Fn() -> usize); 4] = [
            ("levenshtein", &|| levenshtein(a.as_slice(), b.as_slice())),
            ("ks", &|| ks_distance(a.view(), b.view()).unwrap()),
            ("rc", &|| rc.distance().unwrap()),
            ("rc-align", &|| rc.align(side * side).unwrap().unwrap().distance()),
        ];
        for (name, job) in jobs {
            group.bench_function(BenchmarkId::new(name, side), |bencher| bencher.iter(job));
        }
    }
}

/// The price of each option, in a photo.
pub fn searcher(criterion: &mut Criterion) {
    let text = photo();
    let (pattern, plain) =
        (scenes::crop(&text, &[200, 300], &[24, 24]), Searcher::builder().threads(1));
    let mut group = criterion.benchmark_group("searcher");
    group.bench_function("build", |bencher| bencher.iter(|| plain.build(&pattern).unwrap()));
    group.throughput(Throughput::Elements(text.view().len() as u64));
    for (name, options) in [
        ("exact", plain.clone()),
        ("errors", plain.clone().max_errors(28)),
        ("tolerance", plain.clone().tolerance(8.0)),
        ("gray", plain.clone().gray(true)),
        ("turns", plain.clone().orient(Orient::All)),
        ("best", plain.clone().best(1)),
        ("no-overlap", plain.clone().max_errors(28).no_overlap(true)),
    ] {
        let searcher = options.build(&pattern).unwrap();
        group.bench_function(name, |b| b.iter(|| assert!(searcher.count(&text).unwrap() > 0)));
    }
}

pub fn files(criterion: &mut Criterion) {
    let (photo, folder) = (photo(), tempfile::tempdir().unwrap());
    let path = |name| folder.path().join(name);
    let paint = |y, row: &mut [Rgb]| row.copy_from_slice(&photo.as_slice()[y * SIDE..][..SIDE]);
    write_png(path("photo.png"), [SIDE, SIDE], paint).unwrap();
    write_npy(path("photo.npy"), &photo).unwrap();
    let line = |row: &[Rgb]| Vec::from_iter(row.iter().map(|pixel| pixel[0].to_string())).join(",");
    let table = Vec::from_iter(photo.as_slice().chunks(SIDE).map(line)).join("\n");

    let mut group = criterion.benchmark_group("io");
    for (name, bytes) in [
        ("photo.png", std::fs::read(path("photo.png")).unwrap()),
        ("photo.npy", std::fs::read(path("photo.npy")).unwrap()),
        ("table.csv", table.clone().into_bytes()),
        ("table.txt", table.into_bytes()),
    ] {
        group.throughput(Throughput::Bytes(bytes.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| Reader::new().open_bytes(name, &bytes).unwrap().read().unwrap());
        });
    }
}
