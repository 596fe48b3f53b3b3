//! From a pattern's values to intervals of a text's keys.

use super::interval::{self, EMPTY, Interval};
use super::reading::Lane;
use super::{Alpha, Key, Reading, Rule, luma, opaque};
use crate::{Error, Grid, Meaning, Number, Result, Sample, SampleType, View, with_samples};

impl<K: Key> Rule<K> {
    /// Compiles `pattern`. Cells that are `true` in `wildcards`, of the same shape, match anything.
    #[inline(never)]
    pub fn new(
        pattern: &Grid<'_>,
        wildcards: Option<&View<'_, bool>>,
        reading: &Reading,
    ) -> Result<Self> {
        let translator = Translator::new(pattern, reading)?;
        let mut rule = Self::unbounded(pattern, reading);
        translator.fill(&mut rule);
        let flags = wildcards.into_iter().flat_map(View::iter);
        flags.enumerate().filter(|(_, wild)| **wild).for_each(|(cell, _)| rule.make_wildcard(cell));
        Ok(rule)
    }
}

/// How one side's values are put on the other's scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scale {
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

    #[inline]
    pub(super) fn apply(self, value: Number) -> Number {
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

/// The part of a pattern cell that a lane is compared with. Offsets are from the cell's own.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Channel(isize),
    Luma,
    /// The alpha of a pattern that has none.
    Opaque,
    /// The text has no alpha, so a pattern pixel that is not opaque matches nowhere.
    AlphaAgainstNone(isize),
}

/// Gives the intervals for one part of each cell in the pattern row at an offset.
type RowTranslator<'a> = Box<dyn FnMut(Source, usize, &mut [Interval]) + 'a>;

/// Turns a pattern's values into intervals of a text's keys.
pub(super) struct Translator<'a> {
    pattern: &'a Grid<'a>,
    reading: &'a Reading,
    pattern_as_gray: bool,
    pattern_colors: usize,
    text_colors: usize,
    pub(super) pattern_scale: Scale,
    pub(super) text_scale: Scale,
}

impl<'a> Translator<'a> {
    pub(super) fn new(pattern: &'a Grid<'a>, reading: &'a Reading) -> Result<Self> {
        let pattern_as_gray = reading.criteria.gray && pattern.color_channels() == 3;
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

    /// Narrows the bounds of `rule`, which begin by accepting every key.
    fn fill<K: Key>(&self, rule: &mut Rule<K>) {
        let tests = self.tests();
        if self.fill_from_keys(rule, &tests).is_none() {
            self.fill_from_values(rule, &tests);
        }
    }

    /// The common case, in which the pattern's samples are keys of the text already.
    fn fill_from_keys<K: Key>(&self, rule: &mut Rule<K>, tests: &[(usize, Source)]) -> Option<()> {
        let is_alike = self.reading.sample_type == K::TYPE
            && (self.pattern_scale, self.text_scale) == (Scale::Same, Scale::Same);
        let samples = K::recover(self.pattern.samples()).filter(|_| is_alike)?;
        let channel = |&(lane, source): &(usize, Source)| match source {
            Source::Channel(offset) => Some((lane, offset)),
            _ => None,
        };
        let channels: Vec<_> = tests.iter().map(channel).collect::<Option<_>>()?;
        let reach = K::truncate((self.reading.criteria.tolerance as u64).min(K::MAX.into()));
        let (lanes, stride) = (rule.lanes(), self.pattern.layout().row().1);
        let lie_alike = stride == lanes as isize
            && channels.iter().copied().eq((0..lanes).map(|lane| (lane, lane as isize)));

        for (row, (lows, highs)) in self.pattern.layout().row_offsets().zip(rule.rows_mut()) {
            if lie_alike {
                for ((low, high), sample) in lows.iter_mut().zip(highs).zip(&samples[row..]) {
                    (*low, *high) = sample.near(reach);
                }
                continue;
            }
            for &(lane, offset) in &channels {
                let cells = lows.chunks_exact_mut(lanes).zip(highs.chunks_exact_mut(lanes));
                for (column, (lows, highs)) in cells.enumerate() {
                    let sample =
                        samples[row.wrapping_add_signed(column as isize * stride + offset)];
                    let (low, high) = sample.near(reach);
                    (lows[lane], highs[lane]) = (lows[lane].max(low), highs[lane].min(high));
                }
            }
        }
        Some(())
    }

    #[inline(never)]
    fn fill_from_values<K: Key>(&self, rule: &mut Rule<K>, tests: &[(usize, Source)]) {
        let (lanes, mut intervals) = (rule.lanes(), vec![EMPTY; rule.width()]);
        let mut translate =
            with_samples!(self.pattern.samples(), samples => self.row_translator(samples));
        for (row, (lows, highs)) in self.pattern.layout().row_offsets().zip(rule.rows_mut()) {
            for &(lane, source) in tests {
                translate(source, row, &mut intervals);
                let cells = lows.chunks_exact_mut(lanes).zip(highs.chunks_exact_mut(lanes));
                for ((lows, highs), &(low, high)) in cells.zip(&intervals) {
                    lows[lane] = lows[lane].max(K::truncate(low));
                    highs[lane] = highs[lane].min(K::truncate(high));
                }
            }
        }
    }

    /// Each lane of the text, with each part of a pattern cell that it must be near.
    pub(super) fn tests(&self) -> Vec<(usize, Source)> {
        let (pattern, lanes) = (self.pattern, &self.reading.lanes);
        let channel = |channel: usize| Source::Channel(pattern.channel_offset(channel));
        let alpha = pattern.has_alpha().then(|| pattern.channel_offset(pattern.channels() - 1));
        let mut tests = Vec::new();
        for (index, &lane) in lanes.iter().enumerate() {
            match lane {
                Lane::Unused => {}
                Lane::Alpha => tests.push((index, alpha.map_or(Source::Opaque, Source::Channel))),
                _ if self.pattern_as_gray => tests.push((index, Source::Luma)),
                Lane::Color(color) if self.pattern_colors == self.text_colors => {
                    tests.push((index, channel(color)))
                }
                // A grey on either side stands for three equal channels.
                Lane::Color(_) | Lane::Luma => {
                    tests.extend((0..self.pattern_colors).map(|color| (index, channel(color))))
                }
            }
        }
        if let Some(alpha) = alpha
            && self.reading.criteria.alpha == Alpha::Compare
            && !lanes.contains(&Lane::Alpha)
        {
            tests.push((tests[0].0, Source::AlphaAgainstNone(alpha)));
        }
        tests
    }

    fn row_translator<T: Sample>(&'a self, samples: &'a [T]) -> RowTranslator<'a> {
        let stride = self.pattern.layout().row().1;
        let opaque = self.text_scale.apply(opaque(self.reading.sample_type));
        let mut cache =
            Cache::new(|sample: T| self.keys_near(self.pattern_scale.apply(sample.to_number())));
        Box::new(move |source, row, intervals| {
            let at = |column: usize, offset: isize| {
                samples[row.wrapping_add_signed(column as isize * stride + offset)]
            };
            let slots = intervals.iter_mut().enumerate();
            match source {
                Source::Channel(offset) => {
                    slots.for_each(|(column, slot)| *slot = cache.get(at(column, offset)))
                }
                Source::Opaque => intervals.fill(self.keys_near(opaque)),
                Source::Luma => {
                    let offsets = [0, 1, 2].map(|channel| self.pattern.channel_offset(channel));
                    for (column, slot) in slots {
                        *slot = cache.get(T::nearest(luma(
                            offsets.map(|offset| at(column, offset).to_number()),
                        )));
                    }
                }
                Source::AlphaAgainstNone(offset) => {
                    for (column, slot) in slots {
                        let alpha = self.pattern_scale.apply(at(column, offset).to_number());
                        let is_opaque = (alpha.to_f64() - opaque.to_f64()).abs()
                            <= self.reading.criteria.tolerance;
                        *slot = if is_opaque { (0, u64::MAX) } else { EMPTY };
                    }
                }
            }
        })
    }

    #[inline(never)]
    fn keys_near(&self, value: Number) -> Interval {
        let Reading { sample_type, criteria, .. } = *self.reading;
        match interval::integer_range(sample_type) {
            Some(range) => {
                let near = interval::integers_near(value, criteria.tolerance);
                if near.0 > near.1 {
                    EMPTY
                } else {
                    interval::integer_keys(self.text_scale.invert(near), range)
                }
            }
            None => interval::float_keys(value, criteria.tolerance, sample_type),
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

impl Reading {
    /// Refuses a pattern whose channels do not pair up with the text's.
    pub fn admit(&self, pattern: &Grid<'_>) -> Result<()> {
        Translator::new(pattern, self).map(drop)
    }

    /// Whether the colours of `pattern` are rounded to the text's depth.
    pub fn rounds(&self, pattern: &Grid<'_>) -> bool {
        Translator::new(pattern, self).is_ok_and(|sides| sides.pattern_scale == Scale::Rounded)
    }
}
