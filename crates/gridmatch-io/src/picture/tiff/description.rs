//! The axes that tifffile, OME, ImageJ or MetaMorph recorded in the first directory.

use std::ops::Range;

use gridmatch_core::coords::{display, volume};

use super::color::Color;
use super::directory::{Directory, Tag};
use super::ome;
use super::page::Page;

/// The first series of a file, as its writer describes it.
pub(super) struct Description {
    /// With the axes of a page.
    pub shape: Vec<usize>,
    pub planes: Planes,
    /// How many images the file must hold, with or without a directory for each.
    pub promised: usize,
    /// Whether the writer says that the samples of a pixel are its colours.
    pub names_colors: bool,
}

/// Where the planes of a series are.
pub(super) enum Planes {
    /// In the directories from the first on.
    InOrder,
    /// As that, where the description counts one image and the pages say how many there are.
    Uncounted,
    /// Each run of directories, with the place of its first in the series.
    Placed(Vec<(usize, Range<usize>)>),
    /// Some are in other files.
    Elsewhere,
}

impl Description {
    /// The description in the first `directory` of the file called `name`, if it has one that
    /// suits its `page`. Where there are several, the order of choice is tifffile's.
    pub fn read(directory: Directory<'_>, page: &Page, name: &str) -> Option<Self> {
        let texts: Vec<_> = directory.texts(Tag::Description).take(2).collect();
        let first = |read: &dyn Fn(&str) -> Option<Self>| texts.iter().find_map(|text| read(text));
        first(&|text| Self::of_tifffile(text, page))
            .or_else(|| first(&|text| ome::describe(text, page, name)))
            .or_else(|| first(&|text| Self::of_imagej(text, page)))
            .or_else(|| {
                let count = directory.count(Tag::MetaMorphPlanes);
                (count > 1).then(|| Self { promised: count, ..Self::stack(&[count], page) })
            })
    }

    /// Pages along the `outer` axes, of which those of length 1 are dropped.
    pub fn stack(outer: &[usize], page: &Page) -> Self {
        let outer = outer.iter().copied().filter(|&side| side != 1);
        let shape = outer.chain(page.raw_shape()).collect();
        Self { shape, planes: Planes::InOrder, promised: 0, names_colors: true }
    }

    fn of_tifffile(text: &str, page: &Page) -> Option<Self> {
        let (shape, axes, is_truncated): (Vec<usize>, _, _) =
            if let Some(sides) = text.strip_prefix("shape=(") {
                let sides = sides.split_once(')')?.0.split(',').map(str::trim);
                let sides = sides.filter(|side| !side.is_empty()).map(|side| side.parse().ok());
                (sides.collect::<Option<_>>()?, String::new(), false)
            } else if text.starts_with('{') {
                // Python writes these words for floats, though JSON lacks them.
                let text = text.replace("NaN", "0").replace("Infinity", "0");
                let fields: serde_json::Value = serde_json::from_str(&text).ok()?;
                let sides = fields["shape"].as_array()?.iter();
                let sides = sides.map(|side| side.as_u64()?.try_into().ok());
                let axes = fields["axes"].as_str().unwrap_or_default().to_owned();
                (sides.collect::<Option<_>>()?, axes, fields["truncated"] == true)
            } else {
                return None;
            };
        let (cells, in_page) = (volume(&shape), volume(&page.raw_shape()));
        // A program that crops a picture may keep its old description.
        let long =
            |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&side| side != 1));
        let fits = cells > 0 && long(&shape).ends_with(&long(&page.raw_shape()));
        fits.then(|| Self {
            shape: if shape.is_empty() { vec![1] } else { shape },
            planes: Planes::InOrder,
            promised: if is_truncated { cells / in_page } else { 0 },
            names_colors: axes.contains('S'),
        })
    }

    fn of_imagej(text: &str, page: &Page) -> Option<Self> {
        if !text.starts_with("ImageJ=") && !text.starts_with("SCIFIO=") {
            return None;
        }
        let value = |key: &str| {
            text.lines().find_map(|line| Some(line.strip_prefix(key)?.strip_prefix('=')?.trim()))
        };
        let count = |key| value(key).map_or(Some(1), |n| n.parse().ok().filter(|&n: &usize| n > 0));
        let (images, frames, slices) = (count("images")?, count("frames")?, count("slices")?);
        let mut channels = count("channels")?;
        // Some writers count the samples of a pixel as channels.
        if channels == page.samples && (page.planar || images == frames.saturating_mul(slices)) {
            channels = 1;
        }
        // The order names the fastest axis first.
        let order = value("order").map(str::to_ascii_lowercase).unwrap_or_default();
        let is_order = order.len() == 3 && ['c', 'z', 't'].iter().all(|&axis| order.contains(axis));
        let side = |axis| match axis {
            'c' => channels,
            'z' => slices,
            _ => frames,
        };
        let outer: Vec<_> = if is_order { &order } else { "czt" }.chars().rev().map(side).collect();
        Some(match volume(&outer) {
            1 if images > 1 && channels == count("channels")? => {
                Self { promised: images, ..Self::stack(&[images], page) }
            }
            1 => Self { planes: Planes::Uncounted, ..Self::stack(&[], page) },
            promised => Self { promised, ..Self::stack(&outer, page) },
        })
    }

    /// How a stack of `count` pictures like `page` departs from what is described, if it does.
    pub fn doubt(&self, page: &Page, count: usize) -> Option<String> {
        let shape = display(&self.shape);
        let long = |shape: &[usize]| shape.iter().filter(|&&side| side != 1).count();
        let outer_axes = long(&self.shape).saturating_sub(long(&page.raw_shape()));
        let planes = volume(&self.shape) / volume(&page.raw_shape());
        let is_inverted = matches!(page.color, Color::Gray { white_is_zero: true });
        let read_as = if is_inverted && page.is_picture() {
            "a picture in which 0 is white"
        } else if page.samples > 1 && !self.names_colors && (page.planar || !page.is_picture()) {
            &format!("pixels of {} channels", page.samples)
        } else if outer_axes > 1 && count > 1 {
            &format!("one run of {count} pages")
        } else if planes > count && !matches!(self.planes, Planes::Elsewhere) {
            "separate pages"
        } else {
            return None;
        };
        Some(format!("its description records an array of {shape}, but it is read as {read_as}"))
    }
}
