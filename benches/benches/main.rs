//! The criterion benchmarks: `cargo xtask bench layers --only NAME`.

mod algorithms;
mod layers;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    // There are hundreds of points, so each gets a third of a second.
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(80))
        .measurement_time(Duration::from_millis(250))
        .configure_from_args();
    layers::views(&mut criterion);
    layers::kernels(&mut criterion);
    layers::many_patterns(&mut criterion);
    layers::distances(&mut criterion);
    layers::searcher(&mut criterion);
    layers::files(&mut criterion);
    algorithms::sweeps(&mut criterion);
    criterion.final_summary();
}
