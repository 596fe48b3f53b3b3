//! Reads a [`Description`] from what tifffile, OME, ImageJ or MetaMorph wrote in the first directory.

use gridmatch_core::coords::volume;

use super::description::{Description, Planes};
use super::directory::{Directory, Tag};
use super::ome;
use super::page::Page;

/// The description in the first `directory` of the file called `name`, if it has one that
/// suits its `page`. Where there are several, the order of choice is tifffile's.
pub(super) fn describe(directory: Directory<'_>, page: &Page, name: &str) -> Option<Description> {
    let texts: Vec<_> = directory.texts(Tag::Description).take(2).collect();
    let first =
        |read: &dyn Fn(&str) -> Option<Description>| texts.iter().find_map(|text| read(text));
    first(&|text| of_tifffile(text, page))
        .or_else(|| first(&|text| ome::describe(text, page, name)))
        .or_else(|| first(&|text| of_imagej(text, page)))
        .or_else(|| {
            let count = directory.count(Tag::MetaMorphPlanes);
            (count > 1)
                .then(|| Description { promised: count, ..Description::stack(&[count], page) })
        })
}

fn of_tifffile(text: &str, page: &Page) -> Option<Description> {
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
    let long = |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&side| side != 1));
    let fits = cells > 0 && long(&shape).ends_with(&long(&page.raw_shape()));
    fits.then(|| Description {
        shape: if shape.is_empty() { vec![1] } else { shape },
        planes: Planes::InOrder,
        promised: if is_truncated { cells / in_page } else { 0 },
        names_colors: axes.contains('S'),
    })
}

fn of_imagej(text: &str, page: &Page) -> Option<Description> {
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
            Description { promised: images, ..Description::stack(&[images], page) }
        }
        1 => Description { planes: Planes::Uncounted, ..Description::stack(&[], page) },
        promised => Description { promised, ..Description::stack(&outer, page) },
    })
}
