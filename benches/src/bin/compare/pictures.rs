//! The files of generated inputs.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use gridmatch::{Array, Sample};
use gridmatch_bench::Rgb;

/// The bytes of a picture or an array, with the channels as the last axis.
pub fn read(path: &Path) -> Result<Array<u8>> {
    let cells = gridmatch_io::Reader::new().open(path)?.read()?.grid().to_buf();
    let grid = cells.grid();
    let samples = u8::recover(grid.samples())
        .with_context(|| format!("{} does not have 8 bits a channel", path.display()))?;
    Ok(Array::new(samples.to_vec(), &[grid.shape(), &[grid.channels()]].concat())?)
}

/// A folder to write PNG files into.
pub struct Folder<'a>(pub &'a Path);

impl Folder<'_> {
    pub fn color(&self, name: &str, picture: &Array<Rgb>) -> Result<()> {
        self.png(name, picture.shape(), picture.as_slice().as_flattened())
    }

    /// A picture that is grey, or has its channels as a third axis.
    pub fn bytes(&self, name: &str, picture: &Array<u8>) -> Result<()> {
        self.png(name, picture.shape(), picture.as_slice())
    }

    /// A square picture, of which only the inner disc is opaque.
    pub fn disc(&self, name: &str, picture: &Array<Rgb>) -> Result<()> {
        let side = picture.shape()[0];
        let with_alpha = |(index, &[red, green, blue]): (usize, &Rgb)| {
            let [y, x] = [index / side, index % side].map(|at| (2 * at).abs_diff(side - 1));
            [red, green, blue, 255 * u8::from(y * y + x * x < (side - 2).pow(2))]
        };
        let samples: Vec<_> = picture.as_slice().iter().enumerate().flat_map(with_alpha).collect();
        self.png(name, picture.shape(), &samples)
    }

    fn png(&self, name: &str, shape: &[usize], samples: &[u8]) -> Result<()> {
        use png::ColorType::{Grayscale, GrayscaleAlpha, Rgb, Rgba};
        let file = std::io::BufWriter::new(fs::File::create(self.0.join(format!("{name}.png")))?);
        let mut encoder = png::Encoder::new(file, shape[1].try_into()?, shape[0].try_into()?);
        let channels = samples.len() / (shape[0] * shape[1]);
        encoder.set_color([Grayscale, GrayscaleAlpha, Rgb, Rgba][channels - 1]);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(samples)?;
        Ok(writer.finish()?)
    }
}
