//! A pattern of one colour on transparency, as icon sets ship them. All its shape is in its alpha.

use gridmatch_core::cells::opaque;
use gridmatch_core::{GridBuf, Layout, Number, Result, Sample, with_samples};

use super::masked::Masked;

/// The alpha of `masked` as a grey pattern, if that varies and the solid cells have one colour.
///
/// Its wildcards are those of masks and values, and not those of alpha.
pub(super) fn outline(masked: &Masked) -> Result<Option<Masked>> {
    let grid = masked.cells.grid();
    if !grid.has_alpha() {
        return Ok(None);
    }
    let colors = grid.color_channels();
    let alphas = with_samples!(grid.samples(), samples => {
        let cells = || samples.chunks_exact(grid.channels());
        let cared = || cells().enumerate().filter(|(at, _)| !masked.is_wildcard(*at));
        let alphas = cared().map(|(_, cell)| cell[colors].to_number());
        let Some(least) = least_solid(alphas, opaque(grid.sample_type())) else { return Ok(None) };
        let solid = cared().filter(|(_, cell)| cell[colors].to_number().to_f64() >= least);
        let mut solid = solid.map(|(_, cell)| &cell[..colors]);
        let first = solid.next();
        if !solid.all(|color| Some(color) == first) {
            return Ok(None);
        }
        Sample::erase_vec(cells().map(|cell| cell[colors]).collect())
    });
    let cells = GridBuf::new(alphas, Layout::row_major(grid.shape())?)?;
    Ok(Some(Masked {
        cells: cells.with_meaning(grid.meaning()),
        wildcards: masked.wildcards.clone(),
    }))
}

/// The least alpha of a cell whose colour counts, unless all `alphas` are equal. Thin strokes may
/// have no opaque cell, and then the stronger half counts.
fn least_solid(alphas: impl Iterator<Item = Number>, opaque: Number) -> Option<f64> {
    let widen = |(least, most): (f64, f64), alpha: f64| (least.min(alpha), most.max(alpha));
    let (least, most) = alphas.map(Number::to_f64).fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    (least < most).then(|| if most == opaque.to_f64() { most } else { least.midpoint(most) })
}
