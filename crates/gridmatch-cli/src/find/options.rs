//! What the options of `find` ask for, and the combinations that are refused.

use std::path::PathBuf;

use gridmatch::{Algorithm, Grid, Input, Model, Monitor, Scales, Searcher, SearcherBuilder};
use gridmatch_io::Document;

use crate::args::Find;
use crate::failure::Failure;
use crate::given::Given;
use crate::inputs;

impl Find {
    pub(super) fn patterns_and_paths(&self) -> Result<(Vec<Given>, &[PathBuf]), Failure> {
        inputs::check_stdin_once(self.inputs())?;
        match (&self.patterns.0[..], &self.paths[..]) {
            ([], [] | [_]) => {
                Err(Failure::new("give a PATTERN and a FILE to search; - is standard input"))
            }
            ([], [pattern, ..]) if inputs::is_folder(pattern) => Err(Failure::new(format!(
                "{}: the pattern is a directory; -p takes a folder of patterns",
                pattern.display()
            ))),
            ([], [pattern, paths @ ..]) => Ok((vec![Given::Path(pattern.clone())], paths)),
            (patterns, paths) => Ok((patterns.to_vec(), paths)),
        }
    }

    pub(super) fn verifies(&self) -> bool {
        self.verify || self.max_flaw.is_some()
    }

    pub(super) fn model(&self) -> Model {
        self.cells.model.unwrap_or(if self.min_score.is_some() || self.verifies() {
            Model::Ncc
        } else {
            Model::Hamming
        })
    }

    /// The sizes of every `--scale`. Lists add up.
    pub(super) fn scales(&self) -> Result<Scales, Failure> {
        let joined = match &self.forms.scale[..] {
            [] => return Ok(Scales::default()),
            [scales] => return Ok(scales.clone()),
            all => Vec::from_iter(all.iter().map(Scales::to_string)).join(","),
        };
        joined.parse().map_err(|_| Failure::new("--scale: give one range, or else only lists"))
    }

    /// Whether the pattern is sought in more poses than its own.
    pub(super) fn is_posed(&self) -> bool {
        self.forms.orient.is_some() || self.forms.angle.is_some() || !self.forms.scale.is_empty()
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let patterns = self.patterns.0.iter().filter_map(|given| match given {
            Given::Path(path) => Some(path),
            Given::Text(_) => None,
        });
        patterns.chain(&self.paths).chain(&self.forms.mask)
    }

    /// The option, if there is one, that writes a file of the text's shape.
    pub(super) fn drawing_option(&self) -> Option<&'static str> {
        let annotate = self.output.annotate.as_ref().map(|_| "--annotate");
        annotate.or(self.output.map.as_ref().map(|_| "--map"))
    }

    /// `in_folders` are the patterns that the command line does not name one by one.
    pub(super) fn check_outputs(
        &self,
        many_files: bool,
        in_folders: &[PathBuf],
    ) -> Result<(), Failure> {
        let (annotate, map) = (self.output.annotate.as_ref(), self.output.map.as_ref());
        for (option, output, earlier) in [("--annotate", annotate, None), ("--map", map, annotate)]
        {
            let Some(output) = output else { continue };
            if many_files {
                return Err(Failure::new(format!("{option} needs exactly one file to search")));
            }
            let mut others = self.inputs().chain(in_folders).chain(earlier);
            if let Some(other) = others.find(|other| inputs::is_same_file(output, other)) {
                let (output, other) = (output.display(), other.display());
                return Err(Failure::new(format!("{option} {output} would overwrite {other}")));
            }
        }
        Ok(())
    }

    pub(super) fn searcher(&self, patterns: &[Document]) -> Result<Searcher, Failure> {
        self.builder()?
            .build_many(patterns)
            .map_err(|error| Failure::of_search(&error, patterns, None))
    }

    pub(super) fn builder(&self) -> Result<SearcherBuilder, Failure> {
        let Self { forms, selection, engine, .. } = self;
        let mut builder = self
            .cells
            .configure(Searcher::builder(), &self.limits)
            .verify(self.verify)
            .polarity(forms.polarity)
            .alpha(forms.alpha)
            .orient(forms.orient.unwrap_or_default())
            .scales(self.scales()?)
            .no_overlap(selection.no_overlap)
            .max_count(selection.max_count.unwrap_or(usize::MAX))
            .algorithm(engine.algorithm.unwrap_or(Algorithm::Auto))
            .threads(engine.threads.unwrap_or(0));
        if let Some(overlap) = selection.max_overlap {
            builder = builder.max_overlap(overlap);
        }
        if self.output.quiet && self.output.annotate.is_none() {
            builder = builder.no_overlap(false).max_count(selection.max_count.unwrap_or(1).min(1));
        }
        if let Some(angles) = &forms.angle {
            builder = builder.angles(angles.clone());
        }
        if let Some(min_score) = self.min_score {
            builder = builder.min_score(min_score);
        }
        if let Some(max_flaw) = self.max_flaw {
            builder = builder.max_flaw(max_flaw);
        }
        if let Some(max_errors) = self.max_errors {
            builder = builder.max_errors(max_errors);
        }
        if let Some(count) = selection.best {
            builder = builder.best(count);
        }
        if let Some(level) = engine.simd {
            builder = builder.simd(level);
        }
        Ok(builder)
    }

    pub(super) fn input<'a>(
        &self,
        text: Grid<'a>,
        trailing_axes: bool,
        monitor: &Monitor,
    ) -> Input<'a> {
        Input::new(text).region(self.region()).trailing_axes(trailing_axes).monitor(monitor)
    }

    pub(super) fn region(&self) -> &[std::ops::Range<usize>] {
        self.selection.region.as_ref().map_or(&[], |region| &region.0)
    }
}
