//! The options of `gridmatch find` that the benchmarks use. Any other is refused.

use std::path::PathBuf;

use clap::{Args, Parser};
use gridmatch::{Algorithm, MaxErrors, Model, Searcher, SearcherBuilder, SimdLevel};
#[cfg(not(before_scores))]
use gridmatch::{Angles, Overlap, Scales};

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
    #[cfg(not(before_scores))]
    #[arg(long)]
    max_overlap: Option<Overlap>,
    #[cfg(not(before_scores))]
    #[arg(short = 's', long)]
    min_score: Option<f64>,
    #[cfg(not(before_scores))]
    #[arg(long)]
    angle: Option<Angles>,
    #[cfg(not(before_scores))]
    #[arg(long)]
    scale: Option<Scales>,
    #[arg(long)]
    algorithm: Option<Algorithm>,
    #[arg(long)]
    simd: Option<SimdLevel>,
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// Stop after this many matches. Unlike `--max-count`, the search is not told.
    #[arg(long)]
    pub take: Option<usize>,
    /// Make the score map in place of the matches, and print one cell in this many.
    #[cfg(not(before_scores))]
    #[arg(long)]
    pub map_step: Option<usize>,
}

impl Find {
    pub fn builder(&self, forced: &str) -> gridmatch::Result<SearcherBuilder> {
        let mut builder = Searcher::builder()
            .tolerance(self.tolerance)
            .no_overlap(self.no_overlap)
            .threads(self.threads);
        builder = self.max_errors.into_iter().fold(builder, SearcherBuilder::max_errors);
        builder = self.model.into_iter().fold(builder, SearcherBuilder::model);
        builder = self.best.into_iter().fold(builder, SearcherBuilder::best);
        #[cfg(not(before_scores))]
        {
            builder = self.max_overlap.into_iter().fold(builder, SearcherBuilder::max_overlap);
            builder = self.min_score.into_iter().fold(builder, SearcherBuilder::min_score);
            builder = self.angle.iter().cloned().fold(builder, SearcherBuilder::angles);
            builder = self.scale.iter().cloned().fold(builder, SearcherBuilder::scales);
            builder = builder.force(forced.parse()?);
        }
        builder = self.algorithm.into_iter().fold(builder, SearcherBuilder::algorithm);
        Ok(self.simd.into_iter().fold(builder, SearcherBuilder::simd))
    }
}
