//! What one directory says about its page.

use gridmatch_core::{Meaning, Number, SampleType};
use image::metadata::Orientation;

use super::color::Color;
use super::compression::Compression;
use super::directory::{Directory, Tag};
use crate::array::sample_type;
use crate::cells::Form;
use crate::error::{Decoded, Fault};
use crate::number::{DecimalMark, parse_plain};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

pub(super) struct Page {
    pub width: usize,
    pub height: usize,
    /// The size of a strip or a tile.
    pub chunk_width: usize,
    pub chunk_height: usize,
    /// The offset and length of each, plane after plane.
    pub chunks: Vec<(usize, usize)>,
    pub bits: usize,
    /// NumPy's letter for the samples: `u`, `i` or `f`.
    pub class: char,
    pub samples: usize,
    pub planar: bool,
    pub big_endian: bool,
    pub low_bit_first: bool,
    pub compression: Compression,
    pub predictor: Predictor,
    pub color: Color,
    /// What the chunks that are left out hold, unless the file garbles it.
    pub no_data: Option<Number>,
    /// Which of the samples after the colours is alpha.
    pub alpha: Option<usize>,
    /// Whether the samples are to stay the numbers that they are stored as.
    pub is_raw: bool,
    orientation: Orientation,
}

impl Page {
    pub fn read(directory: Directory<'_>) -> Decoded<Self> {
        let get = |tag, default| directory.get(tag, default);
        let within = |tag, default, most: u32| match get(tag, default)? {
            value if (1..=most as usize).contains(&value) => Ok(value),
            value => Err(Fault::damaged(format!("its {tag:?} is {value}"))),
        };
        if get(Tag::Depth, 1)? > 1 {
            return Err(Fault::unsupported("a TIFF with three-dimensional tiles"));
        }
        let (width, height) = (within(Tag::Width, 0, u32::MAX)?, within(Tag::Height, 0, u32::MAX)?);
        let strip_height = get(Tag::RowsPerStrip, height)?.min(height);
        // Early writers listed their tiles under the tags for strips.
        let offsets = directory.list(Tag::TileOffsets)?.chain(directory.list(Tag::StripOffsets)?);
        let lengths = directory.list(Tag::TileLengths)?.chain(directory.list(Tag::StripLengths)?);
        let samples = within(Tag::SamplesPerPixel, 1, u16::MAX.into())?;
        let compression = Compression::new(
            get(Tag::Compression, 1)?,
            get(Tag::T4Options, 0)?,
            directory.bytes(Tag::JpegTables)?.to_vec(),
        );
        let color_map: Vec<_> = directory.list(Tag::ColorMap)?.take(3 << 16).collect();
        let is_fax = matches!(compression, Compression::Fax(_));
        let color =
            Color::new(get(Tag::Photometric, if is_fax { 0 } else { usize::MAX })?, &color_map);
        let page = Self {
            width,
            height,
            chunk_width: within(Tag::TileWidth, width, u32::MAX)?,
            chunk_height: within(Tag::TileHeight, strip_height, u32::MAX)?,
            chunks: offsets.zip(lengths).collect(),
            bits: within(Tag::BitsPerSample, 1, 128)?,
            class: match get(Tag::SampleFormat, 1)? {
                1 | 4 => 'u',
                2 => 'i',
                3 => 'f',
                _ => 'c',
            },
            samples,
            planar: within(Tag::PlanarConfiguration, 1, 2)? == 2,
            big_endian: directory.big_endian,
            low_bit_first: get(Tag::FillOrder, 1)? == 2,
            predictor: match get(Tag::Predictor, 1)? {
                _ if !compression.can_be_predicted() => Predictor::None,
                1 => Predictor::None,
                2 => Predictor::Horizontal,
                3 => Predictor::FloatingPoint,
                other => return Err(Fault::unsupported(format!("TIFF predictor {other}"))),
            },
            compression,
            no_data: match directory.text(Tag::NoData).trim() {
                "" => Some(Number::Int(0)),
                value => parse_plain(value, DecimalMark::Point),
            },
            alpha: match directory.count(Tag::ExtraSamples) {
                0 => (samples == color.samples() + 1).then_some(0),
                _ => (directory.list(Tag::ExtraSamples)?)
                    .take(samples.saturating_sub(color.samples()))
                    .position(|extra| matches!(extra, 1 | 2)),
            },
            is_raw: false,
            color,
            orientation: u8::try_from(get(Tag::Orientation, 1)?)
                .ok()
                .and_then(Orientation::from_exif)
                .unwrap_or(Orientation::NoTransforms),
        };
        let planes = samples / page.chunk_samples();
        if page.chunks.len() != page.chunks_per_plane().saturating_mul(planes) {
            return Err(Fault::damaged("its strips or tiles do not cover the page"));
        }
        Ok(page)
    }

    /// The page as an array of its stored numbers.
    pub fn raw(directory: Directory<'_>) -> Decoded<Self> {
        let page = Self::read(directory)?;
        // Only JPEG's colours are converted, since they were converted to be compressed.
        let is_ycbcr = matches!(page.color, Color::YCbCr);
        let color = if is_ycbcr { Color::YCbCr } else { Color::Gray { white_is_zero: false } };
        Ok(Self { color, is_raw: true, ..page })
    }

    /// The axes of a raw page. Samples are an axis if there are several.
    pub fn raw_shape(&self) -> Vec<usize> {
        match (self.samples, self.planar) {
            (1, _) => vec![self.height, self.width],
            (samples, true) => vec![samples, self.height, self.width],
            (samples, false) => vec![self.height, self.width, samples],
        }
    }

    pub fn chunks_per_plane(&self) -> usize {
        self.width
            .div_ceil(self.chunk_width)
            .saturating_mul(self.height.div_ceil(self.chunk_height))
    }

    /// Whether the samples are colours, and not measurements or bands.
    pub fn is_picture(&self) -> bool {
        !self.is_raw && self.class == 'u' && self.bits <= 16 && !self.has_bands()
    }

    fn has_bands(&self) -> bool {
        matches!(self.color, Color::Gray { .. })
            && self.samples > 1 + usize::from(self.alpha.is_some())
    }

    fn check_color(&self) -> Decoded<()> {
        match &self.color {
            Color::Other(space) => Err(Fault::unsupported(format!("a TIFF in {space}"))),
            Color::YCbCr
                if self.planar || !matches!(self.compression, Compression::Jpeg { .. }) =>
            {
                Err(Fault::unsupported("a TIFF in YCbCr that is not JPEG-compressed"))
            }
            Color::Palette(_) if self.samples > 1 || !self.is_picture() => {
                Err(Fault::unsupported("a TIFF palette with extra, signed or floating samples"))
            }
            Color::Palette(colors) if colors.len() < 1 << self.bits => {
                Err(Fault::damaged("its palette is too short"))
            }
            _ if self.samples < self.color.samples() => {
                Err(Fault::damaged("its pixels lack a channel"))
            }
            _ => Ok(()),
        }
    }

    /// The form of the decoded page, if it can be decoded.
    pub fn form(&self) -> Decoded<Form> {
        self.check_color()?;
        let whole_bytes = self.bits == 8 * self.sample_size();
        let packed = self.class == 'u' && self.bits < 16 && self.predictor == Predictor::None;
        let (sample_type, _) = sample_type(self.class, self.sample_size())
            .filter(|_| whole_bytes || packed)
            .ok_or_else(|| {
                let complex = if self.class == 'c' { " complex" } else { "" };
                Fault::unsupported(format!("a TIFF of these {}-bit{complex} samples", self.bits))
            })?;
        if self.is_raw {
            let meaning = if self.bits == 1 { Meaning::Booleans } else { Meaning::Numbers };
            return Ok(Form { meaning, ..Form::numbers(sample_type, &self.raw_shape()) });
        }
        let mut form = Form::picture(sample_type, self.height, self.width, self.samples);
        form.alpha = self.alpha.is_some() && !self.has_bands();
        if let Color::Palette(_) = self.color {
            form = Form::picture(SampleType::U8, self.height, self.width, 3);
        } else if !self.has_bands() {
            form.hidden_bands = self.samples - self.color.samples() - usize::from(form.alpha);
            form.bits =
                (self.is_picture() && (9..16).contains(&self.bits)).then_some(self.bits as u32);
        }
        if !self.is_picture() {
            form.meaning = Meaning::Numbers;
            if self.samples == 1 {
                form = Form::numbers(sample_type, &[self.height, self.width]);
            }
        }
        Ok(Form { orientation: self.orientation, ..form })
    }

    /// The size of a sample once it is unpacked.
    pub fn sample_size(&self) -> usize {
        self.bits.div_ceil(8)
    }

    /// The samples of each pixel that one chunk holds.
    pub fn chunk_samples(&self) -> usize {
        if self.planar { 1 } else { self.samples }
    }

    pub fn stored_row_size(&self) -> usize {
        self.chunk_width.saturating_mul(self.chunk_samples() * self.bits).div_ceil(8)
    }

    pub fn row_size(&self) -> usize {
        self.chunk_width.saturating_mul(self.chunk_samples() * self.sample_size())
    }
}
