//! `--stats`.

use std::time::{Duration, Instant};

use gridmatch::Plan;
use serde_json::json;

#[derive(Default)]
pub struct Stopwatch(Duration);

impl Stopwatch {
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0 += start.elapsed();
        result
    }
}

#[derive(Default)]
pub struct Stats {
    pub reading: Stopwatch,
    pub searching: Stopwatch,
    /// The latest under which something ran.
    pub plan: Option<Plan>,
    pub files: usize,
    pub matches: usize,
}

impl Stats {
    pub fn render(&self, json: bool) -> String {
        let Self { files, matches, plan, .. } = self;
        let (reading, searching) = (self.reading.0, self.searching.0);
        if json {
            let object = json!({
                "algorithm": plan.as_ref().map(|plan| plan.algorithm().name()),
                "simd": plan.as_ref().map(|plan| plan.simd().name()),
                "threads": plan.as_ref().map(Plan::threads),
                "search_seconds": searching.as_secs_f64(),
                "read_seconds": reading.as_secs_f64(),
                "files": files,
                "matches": matches,
            });
            return object.to_string();
        }
        let engine = plan.as_ref().map_or(String::new(), |plan| {
            let (algorithm, simd) = (plan.algorithm().name(), plan.simd().name());
            format!("algorithm: {algorithm}\nsimd: {simd}\nthreads: {}\n", plan.threads())
        });
        format!(
            "{engine}read: {reading:.2?}\nsearch: {searching:.2?}\nfiles: {files}\nmatches: {matches}"
        )
    }
}
