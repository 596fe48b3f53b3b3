//! From a pattern's values to intervals of a text's keys.

use super::interval::{self, EMPTY, Interval};
use super::reading::Lane;
use super::{Alpha, Key, Reading, Rule, luma, opaque};
use crate::{Error, Grid, Meaning, Number, Result, Sample, SampleType};

/// How one side's values are put on the other's scale.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Same,
    /// 16-bit colours, rounded to 8 bits.
    Rounded,
    /// Booleans, as black and this white.
    White(i128),
}

impl Scale {
    fn of(own: (Meaning, SampleType), other: (Meaning, SampleType)) -> Self {
        match (own, other) {
            ((Meaning::Colors, SampleType::U16), (Meaning::Colors, SampleType::U8)) => {
                Self::Rounded
            }
            ((Meaning::Booleans, _), (Meaning::Colors, depth)) => {
                Self::White(i128::from(u64::nearest(opaque(depth))))
            }
            _ => Self::Same,
        }
    }

    fn apply(self, value: Number) -> Number {
        match (self, value) {
            (Self::Rounded, Number::Int(value)) => Number::Int((value + 128) / 257),
            (Self::White(white), Number::Int(value)) => Number::Int(white * i128::from(value != 0)),
            _ => value,
        }
    }

    /// The stored integers that this scale takes into `low..=high`.
    fn invert(self, (low, high): (i128, i128)) -> (i128, i128) {
        match self {
            Self::Same => (low, high),
            Self::Rounded => (257 * low - 128, 257 * high + 128),
            Self::White(white) => {
                let takes = |value| (low..=high).contains(&value);
                (i128::from(!takes(0)), if takes(white) { i128::MAX } else { 0 })
            }
        }
    }
}

/// Turns a pattern's values into intervals of a text's keys.
pub(super) struct Translator<'a> {
    pattern: &'a Grid<'a>,
    reading: &'a Reading,
    pattern_as_gray: bool,
    pattern_colors: usize,
    text_colors: usize,
    pattern_scale: Scale,
    text_scale: Scale,
}

impl<'a> Translator<'a> {
    pub(super) fn new(pattern: &'a Grid<'a>, reading: &'a Reading) -> Result<Self> {
        let pattern_as_gray = reading.comparison.gray && pattern.color_channels() == 3;
        let pattern_colors = if pattern_as_gray { 1 } else { pattern.color_channels() };
        let is_color = |lane: &&Lane| matches!(lane, Lane::Color(_) | Lane::Luma);
        let text_colors = reading.lanes.iter().filter(is_color).count();
        let pairs_up = match (pattern_colors, text_colors) {
            (1, 3) => pattern.meaning() != Meaning::Numbers,
            (3, 1) => reading.meaning != Meaning::Numbers,
            _ => pattern_colors == text_colors,
        };
        if !pairs_up {
            return Err(Error::Channels { pattern: pattern_colors, text: text_colors });
        }
        let sides =
            ((pattern.meaning(), pattern.sample_type()), (reading.meaning, reading.sample_type));
        let (pattern_scale, text_scale) =
            (Scale::of(sides.0, sides.1), Scale::of(sides.1, sides.0));
        Ok(Self {
            pattern,
            reading,
            pattern_as_gray,
            pattern_colors,
            text_colors,
            pattern_scale,
            text_scale,
        })
    }

    pub(super) fn fill<T: Sample, K: Key>(&self, samples: &[T], rule: &mut Rule<K>) {
        let pattern = self.pattern;
        let alpha = pattern.has_alpha().then(|| pattern.channel_offset(pattern.channels() - 1));
        let mut cache =
            Cache::new(|sample: T| self.keys_near(self.pattern_scale.apply(sample.to_number())));
        let text_opaque = self.text_scale.apply(opaque(self.reading.sample_type));

        for (index, &lane) in self.reading.lanes.iter().enumerate() {
            let channels = match lane {
                Lane::Unused => continue,
                Lane::Alpha => {
                    let opaque_keys = self.keys_near(text_opaque);
                    self.narrow(rule, index, |cell| {
                        alpha.map_or(opaque_keys, |alpha| {
                            cache.get(samples[cell.wrapping_add_signed(alpha)])
                        })
                    });
                    continue;
                }
                _ if self.pattern_as_gray => {
                    let offsets = [0, 1, 2].map(|channel| pattern.channel_offset(channel));
                    self.narrow(rule, index, |cell| {
                        let color = offsets
                            .map(|offset| samples[cell.wrapping_add_signed(offset)].to_number());
                        cache.get(T::nearest(luma(color)))
                    });
                    continue;
                }
                Lane::Color(channel) if self.pattern_colors == self.text_colors => {
                    channel..channel + 1
                }
                // A grey on either side stands for three equal channels.
                Lane::Color(_) | Lane::Luma => 0..self.pattern_colors,
            };
            for offset in channels.map(|channel| pattern.channel_offset(channel)) {
                self.narrow(rule, index, |cell| {
                    cache.get(samples[cell.wrapping_add_signed(offset)])
                });
            }
        }

        if let Some(alpha) = alpha
            && self.reading.comparison.alpha == Alpha::Compare
            && !self.reading.lanes.contains(&Lane::Alpha)
        {
            // The text is opaque, so a pattern pixel that is not matches nowhere.
            let tolerated = |value: Number| {
                let value = self.pattern_scale.apply(value).to_f64();
                (value - text_opaque.to_f64()).abs() <= self.reading.comparison.tolerance
            };
            self.narrow(rule, rule.compared_lanes()[0], |cell| {
                if tolerated(samples[cell.wrapping_add_signed(alpha)].to_number()) {
                    (0, u64::MAX)
                } else {
                    EMPTY
                }
            });
        }
    }

    /// Intersects one lane of every cell with the interval for the cell's offset in the pattern.
    fn narrow<K: Key>(
        &self,
        rule: &mut Rule<K>,
        lane: usize,
        mut keys_at: impl FnMut(usize) -> Interval,
    ) {
        let (width, stride) = self.pattern.layout().row();
        let lanes = rule.lanes();
        for (row, (lows, highs)) in self.pattern.layout().row_offsets().zip(rule.rows_mut()) {
            let bounds =
                lows[lane..].iter_mut().step_by(lanes).zip(highs[lane..].iter_mut().step_by(lanes));
            for (column, (low, high)) in (0..width as isize).zip(bounds) {
                let keys = keys_at(row.wrapping_add_signed(column * stride));
                (*low, *high) = (K::truncate(keys.0).max(*low), K::truncate(keys.1).min(*high));
            }
        }
    }

    fn keys_near(&self, value: Number) -> Interval {
        let Reading { sample_type, comparison, .. } = *self.reading;
        match interval::integer_range(sample_type) {
            Some(range) => {
                let near = interval::integers_near(value, comparison.tolerance);
                if near.0 > near.1 {
                    EMPTY
                } else {
                    interval::integer_keys(self.text_scale.invert(near), range)
                }
            }
            None => interval::float_keys(value, comparison.tolerance, sample_type),
        }
    }
}

/// Remembers intervals by a sample's low byte: a whole table for bytes, and runs for the rest.
struct Cache<T, F> {
    slots: [(T, Interval); 256],
    compute: F,
}

impl<T: Sample, F: Fn(T) -> Interval> Cache<T, F> {
    fn new(compute: F) -> Self {
        Self { slots: [(T::zeroed(), compute(T::zeroed())); 256], compute }
    }

    #[inline]
    fn get(&mut self, sample: T) -> Interval {
        let slot = &mut self.slots[usize::from(bytemuck::bytes_of(&sample)[0])];
        if slot.0 != sample {
            *slot = (sample, (self.compute)(sample));
        }
        slot.1
    }
}
