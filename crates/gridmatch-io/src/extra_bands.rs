//! Bands after red, green and blue that are not alpha, such as infrared. A picture hides them
//! until it is paired with a side that has them too.

use gridmatch_core::Meaning;

use crate::cells::{Cells, Form};
use crate::error::Decoded;
use crate::{Document, Side};

/// How many hidden bands every side has a channel for.
pub(crate) fn shared(patterns: &[Side<'_>], text: &Side<'_>, gray: bool) -> usize {
    let sides = || patterns.iter().chain([text]).map(Side::channels);
    if gray || sides().all(|side| side.hidden_bands == 0) {
        return 0;
    }
    let offered = sides().map(|side| match side.hidden_bands {
        0 if side.meaning == Meaning::Numbers && !side.alpha => side.count.saturating_sub(3),
        _ if side.count < 3 => 0,
        hidden => hidden,
    });
    offered.min().unwrap_or(0)
}

/// Makes channels of the first `count` hidden bands, and says whether there are any.
pub(crate) fn show(picture: &mut Document, count: usize) -> Decoded<bool> {
    let old = picture.cells.form();
    let Some(hidden_bands) = old.hidden_bands.checked_sub(count) else { return Ok(false) };
    let form = Form { hidden_bands, ..old.clone() };
    picture.cells = if form.alpha {
        // Alpha must stay the last channel.
        let (size, mut samples) = (form.sample_type.size(), picture.cells.copy()?);
        for pixel in samples.chunks_exact_mut(size * form.stored_channels()) {
            pixel[size * (old.channels() - 1)..size * form.channels()].rotate_left(size);
        }
        Cells::new(samples, form)?
    } else {
        picture.cells.with_form(form)?
    };
    Ok(true)
}
