//! Pictures of different depths. The search rounds 16 bits to 8; 9 to 15 bits are scaled here.

use gridmatch_core::Meaning;

use crate::cells::{Cells, Form};
use crate::channels::Channels;
use crate::error::{Decoded, Fault, Result};
use crate::{Document, Side};

/// What samples of 9 to 15 bits are scaled to.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    bits: u32,
    /// Whether the search will round them again, to 8 bits.
    meets_bytes: bool,
}

/// The one scale for all the sides, if some have 9 to 15 bits and others do not have the same.
pub(crate) fn target(patterns: &[Side<'_>], text: &Side<'_>) -> Result<Option<Target>> {
    let sides = || patterns.iter().chain([text]).map(Side::channels);
    if sides().all(|side| side.bits.is_none()) || text.channels().meaning == Meaning::Numbers {
        return Ok(None);
    }
    // True is the white of a whole sample.
    let depth = |side: Channels| side.depth().or((side.meaning == Meaning::Booleans).then_some(16));
    let depths: Vec<_> = sides().filter_map(depth).collect();
    if depths.iter().all(|&bits| bits == depths[0]) {
        return Ok(None);
    }
    let bits = match depths.iter().all(|bits| (9..16).contains(bits)) {
        true => depths.iter().copied().min().unwrap_or(16),
        false => 16,
    };
    let array = patterns.iter().find(|pattern| depth(pattern.channels()).is_none());
    if let Some(array) = array.filter(|_| text.channels().bits.is_some_and(|own| own != bits)) {
        let cause = format!(
            "its values must be scaled for the pictures and kept for {}; search for them separately",
            array.name()
        );
        return Err(Fault::mismatch(cause).of(text.name()));
    }
    Ok(Some(Target { bits, meets_bytes: depths.contains(&8) }))
}

/// Scales a picture of 9 to 15 bits from its own range, and says whether it is one.
pub(crate) fn scale(picture: &mut Document, target: Target) -> Decoded<bool> {
    let form = picture.cells.form();
    let Some(bits) = form.bits.filter(|&bits| bits != target.bits) else { return Ok(false) };
    let white = (1u32 << bits) - 1;
    let level = |value: u32| {
        let scaled_to = |bits: u32| (value * ((1 << bits) - 1) + white / 2) / white;
        // Rounding twice must end where rounding once would.
        let byte = 257 * scaled_to(8);
        match target.meets_bytes {
            true => scaled_to(target.bits).clamp(byte.saturating_sub(128), byte + 128) as u16,
            false => scaled_to(target.bits) as u16,
        }
    };
    let levels: Vec<_> = (0..=white).map(level).collect();
    let alpha = form.alpha.then(|| form.channels() - 1);
    let mut samples = picture.cells.copy()?;
    for pixel in samples.as_mut_slice_of::<u16>().chunks_exact_mut(form.stored_channels()) {
        for (_, sample) in pixel.iter_mut().enumerate().filter(|(at, _)| Some(*at) != alpha) {
            *sample = levels[usize::from(*sample)];
        }
    }
    let form = Form { bits: Some(target.bits).filter(|&bits| bits < 16), ..form.clone() };
    picture.cells = Cells::new(samples, form)?;
    Ok(true)
}

/// What to tell the user if two sides, each with its name, were stored at different depths.
pub(crate) fn note(a: (&str, Channels), b: (&str, Channels)) -> Option<String> {
    let stored = |side: Channels| side.shot.and_then(|shot| shot.bits).or(side.depth());
    let compared = a.1.depth()?.min(b.1.depth()?);
    let (a, b) = ((stored(a.1)?, a.0), (stored(b.1)?, b.0));
    let ((more, deep), (fewer, shallow)) = (a.max(b), a.min(b));
    (more != fewer).then(|| {
        format!(
            "{deep} has {more} bits a channel and {shallow} has {fewer}, so they are compared at \
             {compared}"
        )
    })
}
