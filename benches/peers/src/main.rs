//! The Rust peers. The protocol is described in `benches/src/bin/compare/peers.rs`.

use std::collections::HashSet;
use std::error::Error;
use std::time::Instant;

use corrmatch::{
    CompileConfig, CompileConfigNoRot, CompiledTemplate, ImageView, MatchConfig, Matcher, Metric,
    RotationMode, Template,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Ends = Vec<[usize; 2]>;

struct Picture {
    samples: Vec<u8>,
    height: usize,
    width: usize,
    channels: usize,
}

impl Picture {
    fn read(path: &str) -> Result<Self> {
        let shape = path.rsplit('.').nth(1).ok_or("no shape in the file's name")?;
        let sides: Vec<usize> =
            shape.split('x').map(str::parse).collect::<std::result::Result<_, _>>()?;
        let [height, width, channels] = sides[..] else { return Err("not a picture".into()) };
        Ok(Self { samples: std::fs::read(path)?, height, width, channels })
    }

    fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.samples.chunks_exact(self.width * self.channels)
    }

    fn gray(&self) -> std::borrow::Cow<'_, [u8]> {
        if self.channels == 1 {
            return self.samples[..].into();
        }
        let luma = |&[red, green, blue]: &[u8; 3]| {
            ((77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue)) >> 8) as u8
        };
        self.samples.as_chunks().0.iter().map(luma).collect()
    }
}

/// Finds the pattern's busiest row with `memmem`, then compares the rest.
fn memmem(pattern: &Picture, text: &Picture) -> Ends {
    let variety = |(_, row): &(usize, &[u8])| {
        row.chunks_exact(pattern.channels).collect::<HashSet<_>>().len()
    };
    let Some((index, needle)) = pattern.rows().enumerate().max_by_key(variety) else {
        return Ends::new();
    };
    let stride = text.width * text.channels;
    let verified = |at: usize| {
        let (top, left) = ((at / stride).checked_sub(index)?, at % stride);
        let fits = left % text.channels == 0
            && left + needle.len() <= stride
            && top + pattern.height <= text.height;
        let is_equal = fits
            && pattern
                .rows()
                .zip(text.rows().skip(top))
                .all(|(row, line)| line[left..].starts_with(row));
        is_equal.then_some([top + pattern.height, left / text.channels + pattern.width])
    };
    memchr::memmem::find_iter(&text.samples, needle).filter_map(verified).collect()
}

fn corrmatch(
    pattern: &Picture,
    text: &Picture,
    metric: Metric,
    rotation: RotationMode,
    max_levels: usize,
) -> Result<Ends> {
    let template = Template::new(pattern.gray().into_owned(), pattern.width, pattern.height)?;
    let compiled = if rotation == RotationMode::Enabled {
        let mut config = CompileConfig::default();
        config.max_levels = max_levels;
        CompiledTemplate::compile_rotated(&template, config)?
    } else {
        let mut config = CompileConfigNoRot::default();
        config.max_levels = max_levels;
        CompiledTemplate::compile_unrotated(&template, config)?
    };
    let mut config = MatchConfig::default();
    config.metric = metric;
    config.rotation = rotation;
    config.max_image_levels = max_levels;
    let gray = text.gray();
    let found = Matcher::new(compiled).with_config(config).match_image(ImageView::from_slice(
        &gray,
        text.width,
        text.height,
    )?);
    let end = |found: corrmatch::Match| {
        [found.y.round() as usize + pattern.height, found.x.round() as usize + pattern.width]
    };
    Ok(found.into_iter().map(end).collect())
}

fn sassy(pattern: &Picture, text: &Picture, max_errors: usize) -> Ends {
    let mut searcher = sassy::Searcher::<sassy::profiles::Dna>::new_fwd().without_trace();
    searcher
        .search_all(&pattern.samples, &text.samples, max_errors)
        .iter()
        .map(|found| [1, found.text_end])
        .collect()
}

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [name, max_errors, _angles, _scales, pattern, text] = &args[..] else {
        return Err("usage: peers NAME K ANGLES SCALES PATTERN TEXT".into());
    };
    let (pattern, text) = (Picture::read(pattern)?, Picture::read(text)?);
    for _ in std::io::stdin().lines() {
        let started = Instant::now();
        let ends = match name.as_str() {
            "memmem" => memmem(&pattern, &text),
            "corrmatch" => corrmatch(&pattern, &text, Metric::Ssd, RotationMode::Disabled, 6)?,
            "corrmatch-ncc" => corrmatch(&pattern, &text, Metric::Zncc, RotationMode::Disabled, 3)?,
            "corrmatch-turning" => {
                corrmatch(&pattern, &text, Metric::Zncc, RotationMode::Enabled, 4)?
            }
            "sassy" => sassy(&pattern, &text, max_errors.parse()?),
            _ => return Err(format!("no peer is called {name}").into()),
        };
        let seconds = started.elapsed().as_secs_f64();
        let found = |end: &[usize; 2]| {
            let start = [end[0] - pattern.height, end[1].saturating_sub(pattern.width)];
            format!(r#"{{"start": {start:?}, "end": {end:?}}}"#)
        };
        let matches = ends.iter().map(found).collect::<Vec<_>>().join(", ");
        println!(r#"{{"seconds": {seconds}, "matches": [{matches}]}}"#);
    }
    Ok(())
}
