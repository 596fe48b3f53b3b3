//! The searches of the tail, in the order that a seed gives them.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::draw::{self, Picture, Search};
use super::families::{FAMILIES, Family};
use crate::affinity::on_one_core;
use crate::options::Options;
use crate::pictures::Folder;

/// With more matches than this, the time is that of listing them.
pub const MAX_MATCHES: usize = 10_000;

pub struct Sampler<'a> {
    options: &'a Options,
    pictures: Vec<Picture>,
    /// Where the files of the searches are.
    pub folder: PathBuf,
    /// Those that `--only` leaves.
    pub families: Vec<&'static Family>,
}

impl<'a> Sampler<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        let is_chosen = |family: &&Family| options.only.is_empty() || options.only == family.name;
        let families = Vec::from_iter(FAMILIES.iter().filter(is_chosen));
        let names = FAMILIES.map(|family| family.name).join(", ");
        ensure!(!families.is_empty(), "the tail's families are {names}");
        let folder = options.work.join("tail");
        std::fs::create_dir_all(&folder)?;
        let pictures = draw::write_pictures(options.corpus.as_deref(), &Folder(&folder))?;
        Ok(Self { options, pictures, folder, families })
    }

    /// Runs `time` on one core for each search of `family`. Where it gives `None`, another search is
    /// drawn. Returns the timings, and how many searches were left out.
    pub fn time<T>(
        &self,
        family: &Family,
        time: impl Fn(&Search<'_>) -> Result<Option<T>>,
    ) -> Result<(Vec<T>, usize)> {
        let (mut rng, count) = (self.generator(family), self.options.count as usize);
        let (mut timings, mut left_out) = (Vec::new(), 0);
        while timings.len() < count {
            let name =
                format!("{}-{}-{}", family.name, self.options.seed, timings.len() + left_out);
            let search =
                draw::search(&mut rng, family, &self.pictures, &Folder(&self.folder), &name)?;
            let timing = on_one_core(|| time(&search));
            match timing.with_context(|| format!("gridmatch {}", search.case.args.join(" ")))? {
                Some(timing) => timings.push(timing),
                None => left_out += 1,
            }
            ensure!(left_out <= 20 * count, "{}: nearly every search was left out", family.name);
        }
        Ok((timings, left_out))
    }

    /// Each family has its own, so that `--only` draws the same searches as a whole run.
    fn generator(&self, family: &Family) -> Rng {
        let mut seeds = Rng::with_seed(self.options.seed);
        for _ in FAMILIES.iter().take_while(|earlier| earlier.name != family.name) {
            let _ = seeds.fork();
        }
        seeds.fork()
    }
}
