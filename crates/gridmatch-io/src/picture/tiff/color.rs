//! What the samples of a pixel stand for.

#[derive(Clone)]
pub(super) enum Color {
    Gray {
        white_is_zero: bool,
    },
    Rgb,
    /// Read only where JPEG's decoder turns it into RGB.
    YCbCr,
    Palette(Vec<[u8; 3]>),
    Other(&'static str),
}

impl Color {
    pub fn new(photometric: usize, color_map: &[usize]) -> Self {
        match photometric {
            0 | 1 => Self::Gray { white_is_zero: photometric == 0 },
            2 => Self::Rgb,
            3 => Self::Palette(palette(color_map)),
            5 => Self::Other("CMYK"),
            6 => Self::YCbCr,
            8..=10 => Self::Other("Lab"),
            _ => Self::Other("an unknown colour space"),
        }
    }

    /// The samples of a pixel, without extra ones.
    pub fn samples(&self) -> usize {
        if matches!(self, Self::Gray { .. } | Self::Palette(_)) { 1 } else { 3 }
    }
}

/// Writers widen 8-bit colours by 257, by 256 or not at all.
fn palette(color_map: &[usize]) -> Vec<[u8; 3]> {
    let narrow: fn(usize) -> usize = if color_map.iter().all(|&value| value < 256) {
        |value| value
    } else if color_map.iter().all(|&value| value % 256 == 0) {
        |value| value / 256
    } else {
        |value| value.saturating_add(128) / 257
    };
    let colors = color_map.len() / 3;
    (0..colors).map(|i| [0, 1, 2].map(|c| narrow(color_map[c * colors + i]) as u8)).collect()
}
