//! Seeded texts like real captures, with copies of a pattern that are all a little off.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Layout, Model, Number, Sample};

use crate::cases::{Case, Dice};

/// Shades from 0 to 255, with the channels last: waves, strokes on a flat ground, noise, or a ground
/// that is flat but for a rare step of 1.
pub fn shades(dice: &mut Dice, shape: &[usize], channels: usize) -> Array<f64> {
    let (kinds, stroke) = ([dice.below(4), dice.below(4)], 1 + dice.below(3));
    let waves = [0; 8].map(|_| (1 + dice.below(40)) as f64 / 100.0);
    let (is_grey, salt) = (dice.one_in(2), dice.below(1000));
    let mut cell = |at: Coords| {
        let (&channel, place) = at.split_last().unwrap();
        let channel = if is_grey { 0 } else { channel };
        let phase = |skip: usize| {
            place.iter().zip(&waves[skip..]).map(|(&at, wave)| at as f64 * wave).sum::<f64>()
        };
        let hash = |size: usize| {
            place
                .iter()
                .fold(Dice(salt as u64), |mut dice, at| {
                    Dice((dice.below(1 << 30) + at / size) as u64)
                })
                .below(97)
        };
        match kinds[2 * place[place.len() - 1] / shape[shape.len() - 1]] {
            0 => {
                128.0
                    + 60.0
                        * ((phase(0) + 2.0 * channel as f64).sin()
                            + (phase(4) + phase(1).sin()).cos())
            }
            1 if hash(stroke) % 4 == 0 && hash(12) % 3 > 0 => (90 * channel % 200) as f64,
            1 => 250.0,
            2 => dice.below(256) as f64,
            _ => 200.0 + f64::from(dice.one_in(40)),
        }
    };
    let shape = [shape, &[channels]].concat();
    Array::new(coords::positions(&shape).map(|at| cell(at).round()).collect(), &shape).unwrap()
}

type Store = fn(&Array<f64>, (f64, f64), bool) -> GridBuf;

pub fn store<T: Sample>(shades: &Array<f64>, (step, base): (f64, f64), fortran: bool) -> GridBuf {
    let view = if fortran { shades.view().transposed() } else { shades.view() };
    let samples =
        Vec::from_iter(view.iter().map(|shade| T::nearest(Number::Float(base + step * shade))));
    let layout =
        if fortran { Layout::column_major } else { Layout::row_major }(shades.shape()).unwrap();
    GridBuf::new(samples, layout).unwrap().with_channel_axis(shades.shape().len() - 1).unwrap()
}

/// A search under a score, with sides from half of those given up to them.
pub fn capture(dice: &mut Dice, pattern: &[usize], text: &[usize]) -> Case {
    let shape: Coords = pattern.iter().map(|&side| side - dice.below(side.div_ceil(2))).collect();
    let text_shape: Coords = shape
        .iter()
        .zip(text)
        .map(|(&least, &most)| most - dice.below((most - least) / 2 + 1))
        .collect();
    let channels = dice.pick(&[1, 1, 1, 2, 3, 3, 4, 5]);
    let mut text = shades(dice, &text_shape, channels);
    let corner = |dice: &mut Dice| -> Coords {
        shape
            .iter()
            .zip(&text_shape)
            .map(|(side, room)| dice.below(room - side + 1))
            .chain([0])
            .collect()
    };
    let (cells, strides) = ([&shape[..], &[channels]].concat(), coords::strides(text.shape()));
    let (offsets, source) =
        (coords::offsets(&cells, &strides), coords::offset(&corner(dice), &strides));
    let mut pattern = Vec::from_iter(offsets.iter().map(|at| text.as_slice()[source + at]));
    // The first two cells differ and are never masked, so the pattern has a score.
    pattern[0] = (pattern[channels] + 1.0) % 256.0;
    for _ in 0..3 {
        let (at, gain, noise) = (
            coords::offset(&corner(dice), &strides),
            dice.pick(&[1.0, 1.0, 0.5]),
            dice.pick(&[1, 1, 9, 60]),
        );
        for (offset, shade) in offsets.iter().zip(&pattern) {
            text.as_mut_slice()[at + offset] =
                (gain * shade + dice.below(noise) as f64).round().min(255.0);
        }
    }

    let (store, scale): (Store, _) = dice.pick(&[
        (store::<u8> as Store, (1.0, 0.0)),
        (store::<u8>, (1.0, 0.0)),
        (store::<u8>, (1.0, 0.0)),
        (store::<i8>, (1.0, -128.0)),
        (store::<u16>, (257.0, 0.0)),
        (store::<i32>, (-9.0, 2e9)),
        (store::<u64>, (3e16, 0.0)),
        (store::<f32>, (0.37, -5.0)),
        (store::<f64>, (0.01, 1e7)),
        (store::<f64>, (1e-200, 0.0)),
        (store::<f64>, (6e305, -7e307)),
    ]);
    let pattern = store(&Array::new(pattern, &cells).unwrap(), scale, false);
    if pattern.grid().sample_type().is_float() && dice.one_in(2) {
        for _ in 0..=dice.below(3) {
            let cell = dice.below(text.as_slice().len());
            text.as_mut_slice()[cell] = dice.pick(&[f64::NAN, f64::INFINITY, 1e9, 1e13, -1e37]);
        }
    }
    let (kind, count) = (dice.below(6), coords::volume(&shape));
    let mut is_kept = |(cell, at): (usize, Coords)| {
        let from_middle = at
            .iter()
            .zip(&shape)
            .map(|(&at, &side)| ((2 * at + 1) as f64 / side as f64 - 1.0).powi(2));
        cell < 2 || if kind == 0 { from_middle.sum::<f64>() < 1.0 } else { !dice.one_in(30) }
    };
    let mask = (kind < 2).then(|| {
        Array::new(coords::positions(&shape).enumerate().map(&mut is_kept).collect(), &shape)
            .unwrap()
    });
    Case {
        model: dice.pick(&[Model::Ncc, Model::Ncc, Model::Ccc]),
        pattern,
        text: store(&text, scale, dice.one_in(5)),
        mask,
        max_errors: dice.pick(&[usize::MAX, usize::MAX, usize::MAX, count / 2]),
        tolerance: dice.pick(&[0.0, 8.0]) * scale.0.abs(),
    }
}
