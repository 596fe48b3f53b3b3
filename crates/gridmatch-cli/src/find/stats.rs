//! `--stats`.

use std::time::{Duration, Instant};

use gridmatch::{Plan, Stage};
use serde_json::{Value, json};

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
    stages: Vec<StageTotals>,
}

/// One stage's work in all the files.
#[derive(Default)]
struct StageTotals {
    name: &'static str,
    received: u64,
    passed: u64,
    hand_overs: u64,
}

impl StageTotals {
    fn json(&self) -> Value {
        let Self { name, received, passed, hand_overs } = self;
        json!({ "name": name, "received": received, "passed": passed, "hand_overs": hand_overs })
    }

    fn line(&self) -> String {
        let Self { name, received, passed, hand_overs } = self;
        let work = (*received > 0).then(|| format!("passed {passed} of {received} positions"));
        let times = if *hand_overs == 1 { "once".into() } else { format!("{hand_overs} times") };
        let left = (*hand_overs > 0).then(|| format!("handed over {times}"));
        format!("stage {name}: {}\n", Vec::from_iter(work.into_iter().chain(left)).join("; "))
    }
}

impl Stats {
    pub fn add_stages(&mut self, stages: &[Stage]) {
        for stage in stages {
            let known = self.stages.iter().position(|totals| totals.name == stage.name());
            let index = known.unwrap_or_else(|| {
                self.stages.push(StageTotals { name: stage.name(), ..Default::default() });
                self.stages.len() - 1
            });
            let totals = &mut self.stages[index];
            totals.received += stage.received();
            totals.passed += stage.passed();
            totals.hand_overs += stage.hand_overs();
        }
    }

    pub fn render(&self, json: bool) -> String {
        let Self { files, matches, plan, .. } = self;
        let (reading, searching) = (self.reading.0, self.searching.0);
        if json {
            let object = json!({
                "algorithm": plan.as_ref().map(|plan| plan.algorithm().name()),
                "simd": plan.as_ref().map(|plan| plan.simd().name()),
                "threads": plan.as_ref().map(Plan::threads),
                "poses": plan.as_ref().map(Plan::poses),
                "search_seconds": searching.as_secs_f64(),
                "read_seconds": reading.as_secs_f64(),
                "files": files,
                "matches": matches,
                "stages": Value::from_iter(self.stages.iter().map(StageTotals::json)),
            });
            return object.to_string();
        }
        let engine = plan.as_ref().map_or(String::new(), |plan| {
            let (algorithm, simd) = (plan.algorithm().name(), plan.simd().name());
            format!(
                "algorithm: {algorithm}\nsimd: {simd}\nthreads: {}\nposes: {}\n",
                plan.threads(),
                plan.poses()
            )
        });
        let stages: String = self.stages.iter().map(StageTotals::line).collect();
        format!(
            "{engine}{stages}read: {reading:.2?}\nsearch: {searching:.2?}\nfiles: {files}\nmatches: {matches}"
        )
    }
}
