//! The first image of an OME-XML description.

use gridmatch_core::coords::volume;
use roxmltree::{Document, Node};

use super::description::{Description, Planes};
use super::page::Page;

/// The image that `xml` describes, in a file called `name` whose first page is `page`.
pub(super) fn describe(xml: &str, page: &Page, name: &str) -> Option<Description> {
    if !xml.trim_end().ends_with("OME>") || is_too_deep(xml) {
        return None;
    }
    let document = Document::parse(xml).ok()?;
    let root = document.root_element();
    let has_planes = |pixels: &Node<'_, '_>| children(*pixels, "TiffData").next().is_some();
    let pixels =
        children(root, "Image").flat_map(|image| children(image, "Pixels")).find(has_planes)?;

    // The order names the fastest axis first, and begins with those of a page.
    let axes: Vec<_> =
        pixels.attribute("DimensionOrder")?.strip_prefix("XY")?.chars().rev().collect();
    let channel = children(pixels, "Channel").next();
    let samples = channel.and_then(|channel| number(channel, "SamplesPerPixel")).unwrap_or(1);
    let side = |&axis: &char| {
        let side = number(pixels, &format!("Size{axis}"))?;
        side.checked_div(if axis == 'C' { samples } else { 1 }).filter(|&side| side > 0)
    };
    let sides: Vec<_> = axes.iter().map(side).collect::<Option<_>>()?;
    let stated = [number(pixels, "SizeY")?, number(pixels, "SizeX")?, samples];
    if stated != [page.height, page.width, page.samples] {
        return None;
    }

    let mut runs = Vec::new();
    let mut is_elsewhere = false;
    for data in children(pixels, "TiffData") {
        is_elsewhere |= children(data, "UUID").any(|uuid| !is_own(uuid, root, name));
        let place = axes.iter().zip(&sides).try_fold(0usize, |place, (axis, &side)| {
            let at = number(data, &format!("First{axis}")).unwrap_or(0);
            place.checked_mul(side)?.checked_add(at).filter(|_| at < side)
        });
        let first = number(data, "IFD");
        // Without a count it is one plane if a directory is named, and otherwise all.
        let count = number(data, "PlaneCount").or(number(data, "NumPlanes"));
        let count = count.or(first.map(|_| 1)).filter(|&count| count > 0).unwrap_or(volume(&sides));
        let first = first.unwrap_or(0);
        runs.extend(place.map(|place| (place, first..first.saturating_add(count))));
    }
    let split = |(&axis, &side): (&char, &usize)| {
        let inner = modulo(pixels, axis).filter(|&inner| side.checked_rem(inner) == Some(0));
        inner.map_or([side, 1], |inner| [side / inner, inner])
    };
    let outer: Vec<_> = axes.iter().zip(&sides).flat_map(split).collect();
    let planes = if is_elsewhere { Planes::Elsewhere } else { Planes::Placed(runs) };
    Some(Description { planes, ..Description::stack(&outer, page) })
}

/// The parser recurses, and OME's elements nest about six deep.
fn is_too_deep(xml: &str) -> bool {
    let mut depth = 0usize;
    xml.split('<').skip(1).any(|tag| {
        let is_empty = tag.split_once('>').is_some_and(|(tag, _)| tag.ends_with('/'));
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !is_empty && !tag.starts_with(['!', '?']) {
            depth += 1;
        }
        depth > 64
    })
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'a str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

fn number(node: Node<'_, '_>, attribute: &str) -> Option<usize> {
    node.attribute(attribute)?.trim().parse().ok()
}

/// Whether `uuid` stands for this file. If the root has none, only the file's name can tell.
fn is_own(uuid: Node<'_, '_>, root: Node<'_, '_>, name: &str) -> bool {
    match root.attribute("UUID") {
        Some(own) => uuid.text().map(str::trim) == Some(own),
        None => {
            let own = std::path::Path::new(name).file_name().unwrap_or_default();
            uuid.attribute("FileName").is_none_or(|stated| own.eq_ignore_ascii_case(stated))
        }
    }
}

/// The length of a further axis, such as angles or tiles, that an annotation folds into `axis`.
fn modulo(pixels: Node<'_, '_>, axis: char) -> Option<usize> {
    let ids =
        || children(pixels.parent().unwrap_or(pixels), "AnnotationRef").map(|r| r.attribute("ID"));
    let annotations = children(pixels.document().root_element(), "StructuredAnnotations");
    let name = format!("ModuloAlong{axis}");
    let along = annotations
        .flat_map(|all| all.children())
        .filter(|annotation| ids().any(|id| id == annotation.attribute("ID")))
        .flat_map(|annotation| annotation.descendants())
        .find(|node| node.tag_name().name() == name)?;
    let float = |attribute| along.attribute(attribute)?.trim().parse::<f64>().ok();
    Some(match float("Start").zip(float("End")) {
        Some((start, end)) => {
            (((end - start) / float("Step").unwrap_or(1.0)).round() + 1.0) as usize
        }
        None => children(along, "Label").count(),
    })
}
