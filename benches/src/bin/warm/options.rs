//! The options of `gridmatch find` that the benchmarks use. Any other is refused.

use std::path::PathBuf;

use clap::{Args, Parser};
use gridmatch::{Algorithm, MaxErrors, Model, Searcher, SearcherBuilder, SimdLevel};

#[derive(Debug, Parser)]
pub enum Command {
    Find(Find),
}

#[derive(Debug, Args)]
pub struct Find {
    pub paths: Vec<PathBuf>,
    #[arg(short, long = "pattern")]
    pub patterns: Vec<PathBuf>,
    #[arg(short = 'k', long)]
    max_errors: Option<MaxErrors>,
    #[arg(short, long)]
    model: Option<Model>,
    #[arg(short, long, default_value_t = 0.0)]
    pub tolerance: f64,
    #[arg(long)]
    best: Option<usize>,
    #[arg(long)]
    no_overlap: bool,
    #[arg(long)]
    algorithm: Option<Algorithm>,
    #[arg(long)]
    simd: Option<SimdLevel>,
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// Stop after this many matches. Unlike `--max-count`, the search is not told.
    #[arg(long)]
    pub take: Option<usize>,
}

impl Find {
    pub fn builder(&self) -> SearcherBuilder {
        let mut builder = Searcher::builder()
            .tolerance(self.tolerance)
            .no_overlap(self.no_overlap)
            .threads(self.threads);
        builder = self.max_errors.into_iter().fold(builder, SearcherBuilder::max_errors);
        builder = self.model.into_iter().fold(builder, SearcherBuilder::model);
        builder = self.best.into_iter().fold(builder, SearcherBuilder::best);
        builder = self.algorithm.into_iter().fold(builder, SearcherBuilder::algorithm);
        self.simd.into_iter().fold(builder, SearcherBuilder::simd)
    }
}
