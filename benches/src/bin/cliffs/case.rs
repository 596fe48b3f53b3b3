//! One random search by score.

use std::fmt;
use std::ops::Range;

use fastrand::Rng;
use gridmatch::{Array, GridBuf, Layout, Model, Result, SampleType, Searcher, SearcherBuilder};
use gridmatch_bench::scenes;

use crate::textures::{self, NUMBERS, Texture};

/// A search for all matches stops at this many, since each costs a pass over its window.
pub const MOST_MATCHES: usize = 1000;

#[derive(Clone, Copy, Debug)]
enum Mask {
    None,
    /// The ball inside the pattern's box.
    Ball,
    /// A random half of the cells.
    Speckled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Map,
    Matches { min_score: Option<f64>, best: Option<usize>, no_overlap: bool },
}

#[derive(Clone, Debug)]
pub struct Case {
    seed: u64,
    number: SampleType,
    channels: usize,
    shape: Vec<usize>,
    texture: Texture,
    /// Where the pattern is cut from.
    pub place: Vec<Range<usize>>,
    /// Whether it is cut from another text of the same texture.
    is_absent: bool,
    mask: Mask,
    model: Model,
    pub wanted: Wanted,
    megabytes: Option<usize>,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

impl Case {
    /// The case numbered `index`, which does not depend on those before it.
    pub fn draw(seed: u64, index: u32) -> Self {
        let rng = &mut Rng::with_seed(seed.rotate_left(32) ^ u64::from(index));
        let texture = pick(rng, &Texture::ALL);
        let number = pick(
            rng,
            if texture == Texture::Holes { &[SampleType::F32, SampleType::F64] } else { &NUMBERS },
        );
        let shape =
            pick::<&[usize]>(rng, &[&[1 << 20], &[900, 1400], &[900, 1400], &[100, 110, 120]])
                .to_vec();
        // Sides are even in their logarithm, from 3 cells to 60% of the text.
        let size = rng.f64();
        let range = |&room: &usize| {
            let share = (size + 0.2 * (rng.f64() - 0.5)).clamp(0.0, 1.0);
            let side = (3.0 * (0.2 * room as f64).powf(share)) as usize;
            let start = rng.usize(..=room - side);
            start..start + side
        };
        let place = shape.iter().map(range).collect();
        let min_score = Some(pick(rng, &[0.0, 0.3, 0.5, 0.7, 0.9, 0.99]));
        let best = Some(pick(rng, &[1, 1, 5, 100]));
        let no_overlap = rng.bool();
        let wanted = match rng.u8(..8) {
            0 => Wanted::Map,
            1..4 => Wanted::Matches { min_score, best: None, no_overlap },
            4..7 => Wanted::Matches { min_score: None, best, no_overlap },
            _ => Wanted::Matches { min_score, best, no_overlap },
        };
        Self {
            seed: rng.u64(..),
            number,
            channels: pick(rng, &[1, 1, 1, 2, 3, 4]),
            shape,
            texture,
            place,
            is_absent: rng.u8(..3) == 0,
            mask: pick(rng, &[Mask::None, Mask::None, Mask::None, Mask::Ball, Mask::Speckled]),
            model: pick(rng, &[Model::Ncc, Model::Ncc, Model::Ccc]),
            wanted,
            megabytes: pick(rng, &[None, None, None, Some(12), Some(24), Some(100)]),
        }
    }

    /// The yardstick: the map of an unmasked pattern in noise, of the same shapes and numbers, with
    /// all the memory that it wants.
    pub fn plain(&self) -> Self {
        Self {
            texture: Texture::Noise,
            is_absent: false,
            mask: Mask::None,
            model: Model::Ncc,
            wanted: Wanted::Map,
            megabytes: Some(usize::MAX >> 21),
            ..self.clone()
        }
    }

    pub fn text(&self) -> Result<GridBuf> {
        self.text_of(self.seed)
    }

    pub fn pattern(&self) -> Result<GridBuf> {
        Ok(self.text_of(self.seed ^ u64::from(self.is_absent))?.grid().crop(&self.place)?.to_buf())
    }

    fn text_of(&self, seed: u64) -> Result<GridBuf> {
        let shape = [&self.shape[..], &[self.channels]].concat();
        let in_pattern = |cell| {
            position(cell, &self.shape)
                .zip(self.place.iter().rev())
                .all(|(at, range)| range.contains(&at))
        };
        let values =
            self.texture.values(&mut Rng::with_seed(seed), &shape, self.number, in_pattern);
        GridBuf::new(textures::samples(values, self.number), Layout::row_major(&shape)?)?
            .with_channel_axis(self.shape.len())
    }

    fn sides(&self) -> Vec<usize> {
        self.place.iter().map(Range::len).collect()
    }

    pub fn mask(&self) -> Option<Array<u8>> {
        let sides = self.sides();
        let mut rng = Rng::with_seed(self.seed);
        let in_ball = |cell| {
            let offsets = position(cell, &sides).zip(sides.iter().rev());
            offsets
                .map(|(at, &side)| ((2 * at + 1) as f64 / side as f64 - 1.0).powi(2))
                .sum::<f64>()
                < 0.9
        };
        match self.mask {
            Mask::None => None,
            Mask::Ball => Some(scenes::array(&sides, |cell| in_ball(cell).into())),
            Mask::Speckled => Some(scenes::array(&sides, |_| rng.u8(..2))),
        }
    }

    pub fn options(&self) -> SearcherBuilder {
        let mut options = Searcher::builder().model(self.model).threads(1).max_count(MOST_MATCHES);
        if let Wanted::Matches { min_score, best, no_overlap } = self.wanted {
            options = min_score.into_iter().fold(options, SearcherBuilder::min_score);
            options = best.into_iter().fold(options, SearcherBuilder::best).no_overlap(no_overlap);
        }
        self.megabytes
            .into_iter()
            .fold(options, |options, megabytes| options.max_memory(megabytes << 20))
    }
}

/// The coordinates of a cell, from the last axis to the first.
fn position(mut cell: usize, shape: &[usize]) -> impl Iterator<Item = usize> {
    shape.iter().rev().map(move |side| {
        let at = cell % side;
        cell /= side;
        at
    })
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, channels, shape, texture, mask, model, .. } = self;
        let presence = if self.is_absent { "another's" } else { "its own" };
        write!(
            f,
            "{texture:?} {number:?}×{channels} {shape:?}, {presence} {:?}, mask {mask:?}, {model}",
            self.sides()
        )?;
        match self.wanted {
            Wanted::Map => write!(f, " map")?,
            Wanted::Matches { min_score, best, no_overlap } => {
                min_score.iter().try_for_each(|score| write!(f, " -s {score}"))?;
                best.iter().try_for_each(|count| write!(f, " --best {count}"))?;
                f.write_str(if no_overlap { " --no-overlap" } else { "" })?;
            }
        }
        self.megabytes.iter().try_for_each(|limit| write!(f, " --max-memory {limit}M"))
    }
}
