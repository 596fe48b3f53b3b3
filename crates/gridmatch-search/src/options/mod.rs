//! The options of a searcher, and the checks on them.

mod poses;
mod series;
mod settings;
mod values;

use gridmatch_core::cells::{Alpha, Criteria};
use gridmatch_core::{DEFAULT_MAX_MEMORY, Error, Model, Result};
use gridmatch_engines::{Algorithm, Forced};
use gridmatch_simd::{Kernels, SimdLevel};

pub use self::poses::{Angles, Scales};
pub(crate) use self::series::{check_count, tidy};
pub use self::settings::Settings;
use self::settings::listed;
pub use self::values::{MaxErrors, Orient, Overlap, Polarity};

/// Verified matches that share more than this are one object. Crops of neighbours share less, even
/// with wide margins.
const SAME_OBJECT: Overlap = Overlap::Percent(50.0);

/// The builder's methods of the same names explain these.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub model: Model,
    pub is_model_given: bool,
    pub max_errors: Option<MaxErrors>,
    pub min_score: Option<f64>,
    /// The limit of a search that verifies.
    pub max_flaw: Option<f64>,
    pub polarity: Polarity,
    pub tolerance: f64,
    pub alpha: Alpha,
    pub gray: bool,
    pub orient: Orient,
    pub scales: Scales,
    pub angles: Option<Angles>,
    pub no_overlap: bool,
    pub max_overlap: Option<Overlap>,
    pub best: Option<usize>,
    pub max_count: usize,
    pub algorithm: Algorithm,
    pub simd: Option<SimdLevel>,
    pub threads: usize,
    pub max_memory: usize,
    pub tile_side: Option<usize>,
    pub forced: Forced,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            model: Model::default(),
            is_model_given: false,
            max_errors: None,
            min_score: None,
            max_flaw: None,
            polarity: Polarity::default(),
            tolerance: 0.0,
            alpha: Alpha::default(),
            gray: false,
            orient: Orient::default(),
            scales: Scales::default(),
            angles: None,
            no_overlap: false,
            max_overlap: None,
            best: None,
            max_count: usize::MAX,
            algorithm: Algorithm::Auto,
            simd: None,
            threads: 0,
            max_memory: DEFAULT_MAX_MEMORY,
            tile_side: None,
            forced: Forced::default(),
        }
    }
}

impl Options {
    /// The options that say how cells are compared, and no others.
    pub fn for_cells(&self) -> Self {
        let Self { model, tolerance, alpha, gray, simd, max_memory, .. } = *self;
        Self { model, tolerance, alpha, gray, simd, max_memory, ..Self::default() }
    }

    pub fn settings(&self) -> Settings {
        let Self { model, algorithm, gray, tolerance, .. } = *self;
        // Sizes or angles that make no sense are left for `check` to refuse, with the reason.
        let is_scaled = self.scales.check().is_ok() && !self.scales.are_whole();
        let is_turned = |angles: &Angles| angles.check().is_ok() && !angles.are_quarter_turns();
        let turning = self.angles.as_ref().is_some_and(is_turned).then_some("angle");
        let turns = self.angles.as_ref().map_or(Some(1), |angles| listed(&angles.0));
        Settings {
            model,
            algorithm,
            gray,
            tolerance,
            averaging: is_scaled.then_some("scale").or(turning),
            listed_poses: listed(&self.scales.0)
                .zip(turns)
                .map(|(sizes, turns)| sizes.saturating_mul(turns)),
        }
    }

    /// The same options, with the model that they imply.
    pub fn with_implied_model(self) -> Self {
        let is_scored = self.min_score.is_some() || self.max_flaw.is_some();
        let implied = if is_scored { Model::Ncc } else { Model::default() };
        Self { model: if self.is_model_given { self.model } else { implied }, ..self }
    }

    /// The same options, with one match for each object if they verify and say nothing of overlap.
    pub fn with_implied_overlap(self) -> Self {
        match self.max_flaw.is_some() && !self.no_overlap {
            true => Self { no_overlap: true, max_overlap: Some(SAME_OBJECT), ..self },
            false => self,
        }
    }

    pub fn criteria(&self) -> Result<Criteria> {
        Criteria::default()
            .with_alpha(self.alpha)
            .with_gray(self.gray)
            .with_tolerance(self.tolerance)
    }

    pub fn kernels(&self) -> Result<Kernels> {
        self.simd.map_or_else(|| Ok(Kernels::best()), Kernels::new)
    }

    pub fn check(&self) -> Result<()> {
        self.max_errors.map(MaxErrors::checked).transpose()?;
        self.scales.check()?;
        self.angles.as_ref().map(Angles::check).transpose()?;
        if self.angles.is_some() && self.orient != Orient::None {
            return Err(Error::invalid("angle", "it does not go with orient; give one of them"));
        }
        match self.min_score {
            Some(_) if self.model.counts_errors() => {
                let reason = format!(
                    "the {} model counts errors, so its limit is max_errors; scores are for ncc and ccc",
                    self.model
                );
                return Err(Error::invalid("min_score", reason));
            }
            Some(score) if !(-1.0..=1.0).contains(&score) => {
                return Err(Error::invalid("min_score", format!("{score} is not from -1 to 1")));
            }
            _ => {}
        }
        match self.max_flaw {
            Some(_) if self.model.counts_errors() => {
                let reason = format!("it needs the ncc or ccc model, not {}", self.model);
                return Err(Error::invalid("verify", reason));
            }
            Some(flaw) if flaw.is_nan() || flaw < 0.0 => {
                return Err(Error::invalid("max_flaw", format!("{flaw} is not 0 or more")));
            }
            _ => {}
        }
        if self.polarity == Polarity::Either && self.model != Model::Ncc {
            let reason = format!("either needs the ncc model, not {}", self.model);
            return Err(Error::invalid("polarity", reason));
        }
        self.max_overlap.map(Overlap::checked).transpose()?;
        if self.tile_side == Some(0) {
            return Err(Error::invalid("tile_side", "a tile needs a side of 1 or more"));
        }
        Ok(())
    }

    /// Refuses `r` and `c` for arrays that do not have two axes.
    pub fn check_axes(&self, ndim: usize) -> Result<()> {
        if !self.model.family().takes_axes(ndim) {
            let reason =
                format!("{} needs arrays of two axes, not {ndim}; rc takes any", self.model);
            return Err(Error::invalid("model", reason));
        }
        Ok(())
    }

    /// Whether no match can be given out before all are known.
    pub fn selects_by_rank(&self) -> bool {
        self.no_overlap || self.best.is_some()
    }
}
