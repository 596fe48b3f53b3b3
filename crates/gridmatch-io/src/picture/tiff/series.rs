//! A TIFF as an array: the stored numbers of its first series, as `tifffile.imread` gives them.

use std::collections::BTreeMap;

use gridmatch_core::coords::volume;

use super::description::{Description, Planes};
use super::directory::{Directory, directories, no_pages, too_few_pages};
use super::page::Page;
use super::{chunks, metadata};
use crate::Reader;
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

/// The array in the file called `name`, and what its reader should know.
pub(super) fn decode(reader: &Reader, name: &str, file: &[u8]) -> Decoded<(Cells, Vec<String>)> {
    let all: Vec<_> = directories(file).collect::<Decoded<_>>()?;
    let first = *all.first().ok_or_else(no_pages)?;
    let page = Page::raw(first)?;
    let plane = page.form()?;
    let (shape, places) = match metadata::describe(first, &page, name) {
        Some(Description { planes: Planes::Elsewhere, .. }) => {
            return Err(Fault::unsupported(
                "an OME series with planes in other files as one array",
            ));
        }
        Some(Description { shape, planes: Planes::Placed(runs), .. }) => {
            let count = volume(&shape) / volume(&plane.shape);
            let runs = runs
                .into_iter()
                .map(|(place, run)| (place..count).zip(run.start..run.end.min(all.len())));
            let mut places = BTreeMap::new();
            runs.for_each(|run| places.extend(run));
            (shape, places)
        }
        Some(Description { shape, planes: Planes::InOrder, .. }) => {
            let count = volume(&shape) / volume(&plane.shape);
            if count > 1 && is_run(&all, &page, file, count) {
                let form = Form { shape: shape[..].into(), ..plane };
                let mut samples = reader.allocate(&form)?;
                chunks::decode_run(reader, page, file, count, &mut samples)?;
                return Ok((Cells::new(samples, form)?, Vec::from_iter(left_out(&all[1..]))));
            }
            let alike = alike(&all, &plane);
            if alike.len() < count {
                return Err(too_few_pages(alike.len(), count));
            }
            (shape, (0..count).zip(alike).collect())
        }
        Some(Description { planes: Planes::Uncounted, .. }) | None => {
            let alike = alike(&all, &plane);
            (Description::stack(&[alike.len()], &page).shape, (0..).zip(alike).collect())
        }
    };
    let form = Form { shape: shape[..].into(), ..plane.clone() };
    let mut samples = reader.allocate(&form)?;
    let mut is_read = vec![false; all.len()];
    for (&place, &number) in &places {
        let page = Page::raw(all[number])?;
        if page.form()? != plane {
            return Err(Fault::damaged(format!(
                "page {number} is not like the rest of its series"
            )));
        }
        chunks::decode_page(
            reader,
            &page,
            file,
            &mut samples[place * plane.size()..][..plane.size()],
        )?;
        is_read[number] = true;
    }
    let count = form.size() / plane.size();
    let missing = (places.len() < count).then(|| {
        format!("it lacks {} of its {count} planes, which are read as zeros", count - places.len())
    });
    let unread: Vec<_> =
        all.iter().zip(is_read).filter(|(_, is_read)| !is_read).map(|(&d, _)| d).collect();
    Ok((Cells::new(samples, form)?, missing.into_iter().chain(left_out(&unread)).collect()))
}

fn is_like(directory: Directory<'_>, plane: &Form) -> bool {
    Page::raw(directory).and_then(|page| page.form()).is_ok_and(|form| form == *plane)
}

/// The numbers of the directories whose pages have the form `plane`.
fn alike(all: &[Directory<'_>], plane: &Form) -> Vec<usize> {
    (0..all.len()).filter(|&number| is_like(all[number], plane)).collect()
}

/// Whether `count` images follow the first page's, before any other directory or page.
fn is_run(all: &[Directory<'_>], page: &Page, file: &[u8], count: usize) -> bool {
    let next = all.get(1).map_or(file.len(), |next| {
        let data = Page::raw(*next).ok().and_then(|page| Some(page.chunks.first()?.0));
        data.unwrap_or(usize::MAX).min(next.start)
    });
    chunks::is_run(all[0], page, &file[..next], count)
}

fn left_out(unread: &[Directory<'_>]) -> Option<String> {
    let count = unread.iter().filter(|directory| directory.is_full().unwrap_or(true)).count();
    (count > 0)
        .then(|| format!("only its first series is read, which leaves out {count} of its pages"))
}
