//! Writing results so that a file is either whole or not there.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use gridmatch_core::{Grid, Meaning, SampleType, with_samples};

use crate::error::{ErrorKind, Fault, Result};

/// Writes an 8-bit RGB picture, whose rows `paint` fills from the top.
///
/// # Errors
///
/// [`ErrorKind::Io`], after which whatever was at `path` is still there.
pub fn write_png(
    path: impl AsRef<Path>,
    [height, width]: [usize; 2],
    mut paint: impl FnMut(usize, &mut [[u8; 3]]),
) -> Result<()> {
    replace(path.as_ref(), |file| {
        let side = |side| {
            let fits = u32::try_from(side).ok().filter(|side| (1..1 << 31).contains(side));
            fits.ok_or_else(|| io::Error::other(format!("a PNG cannot be {height}×{width}")))
        };
        let mut encoder = png::Encoder::new(file, side(width)?, side(height)?);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        let mut rows = writer.stream_writer_with_size(1 << 16)?;
        let mut row = vec![[0; 3]; width];
        for y in 0..height {
            paint(y, &mut row);
            rows.write_all(row.as_flattened())?;
        }
        rows.finish()?;
        Ok(writer.finish()?)
    })
}

/// Writes a grid as a NumPy array in C order. Several channels become a last axis.
///
/// # Errors
///
/// [`ErrorKind::Io`], after which whatever was at `path` is still there.
pub fn write_npy<'a>(path: impl AsRef<Path>, grid: impl Into<Grid<'a>>) -> Result<()> {
    let grid = grid.into();
    replace(path.as_ref(), |file| {
        file.write_all(&npy_header(&grid))?;
        let (width, stride) = grid.layout().row();
        with_samples!(grid.samples(), samples => {
            for row in grid.layout().row_offsets() {
                for cell in (0..width).map(|x| row.wrapping_add_signed(x as isize * stride)) {
                    for channel in 0..grid.channels() {
                        let at = cell.wrapping_add_signed(grid.channel_offset(channel));
                        file.write_all(bytemuck::bytes_of(&samples[at]))?;
                    }
                }
            }
        });
        grid.check_intact().map_err(io::Error::other)
    })
}

fn npy_header(grid: &Grid<'_>) -> Vec<u8> {
    let class = match grid.sample_type() {
        SampleType::U8 if grid.meaning() == Meaning::Booleans => 'b',
        number if number.is_float() => 'f',
        number if number.is_signed() => 'i',
        _ => 'u',
    };
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let channels = Some(grid.channels()).filter(|&count| count > 1);
    let shape: String = grid.shape().iter().chain(&channels).map(|n| format!("{n}, ")).collect();
    let size = grid.sample_type().size();
    let fields =
        format!("{{'descr': '{order}{class}{size}', 'fortran_order': False, 'shape': ({shape})}}");
    // The samples start at a multiple of 64, after the 10 bytes that precede the fields.
    let padded = (fields.len() + 11).next_multiple_of(64) - 11;
    let length = (padded as u16 + 1).to_le_bytes();
    [b"\x93NUMPY\x01\0", &length[..], format!("{fields:padded$}\n").as_bytes()].concat()
}

fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut buffered = BufWriter::with_capacity(1 << 16, file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let attempt = || {
        let existing = fs::metadata(path).ok();
        // Renaming would replace a device or a pipe, not write to it.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fill(&File::create(path)?);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        fill(draft.as_file())?;
        // Some file systems report a full disk only now.
        draft.as_file().sync_data()?;
        draft.persist(target).map(drop).map_err(|refusal| refusal.error)
    };
    attempt().map_err(|error| {
        let cause = format_args!("cannot write: {error}");
        Fault::new(ErrorKind::Io(error.kind()), cause).of(&path.to_string_lossy())
    })
}
