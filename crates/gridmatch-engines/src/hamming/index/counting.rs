//! Which panels pay, and their counts. This part does not know the type of the keys.

use std::ops::ControlFlow;

use gridmatch_core::work;
use gridmatch_simd::{Kernels, Octets, PANEL_ROWS};

use super::flat::Flats;
use super::panel::{Panel, add_to_all, counter_len};
use super::planes::{Cell, LANES, Planes};
use crate::counting::scratch::IndexScratch;
use crate::filter::planar::grow;
use crate::filter::survivors::Survivors;
use crate::hamming::verify::Price;

/// The words of positions that share their planes. More would take the planes of a photo out of the
/// second-level cache. Chosen by hand.
const CHUNK_WORDS: usize = 5;

#[derive(Debug)]
pub(super) struct Counting {
    pub planes: Planes,
    /// The pattern's rows in a slice.
    height: usize,
    lanes: usize,
    chunk_words: usize,
    kernels: Kernels,
}

/// Fills a stride of ranks for each lane, from a row of one of the pattern's slices.
type Read<'a> = dyn Fn(usize, usize, &mut [u8]) + 'a;

impl Counting {
    /// The counting of `cells`, whose slices have this shape, at so many `columns` of positions. Its
    /// planes must fit a share of the memory.
    pub fn new(
        cells: Vec<Cell>,
        [height, width]: [usize; 2],
        columns: usize,
        lanes: usize,
        (kernels, max_memory): (Kernels, usize),
    ) -> Option<Self> {
        let words = columns.div_ceil(64).max(1);
        let chunk_words = words.div_ceil(words.div_ceil(CHUNK_WORDS));
        let stride = 64 * (chunk_words + (width - 1).div_ceil(64));
        Some(Self {
            planes: Planes::new(cells, width, stride, max_memory / 4)?,
            height,
            lanes,
            chunk_words,
            kernels,
        })
    }

    /// Where the planes of a chunk of `panels` begin.
    pub fn first_column(&self, panels: &[Panel]) -> usize {
        panels[0].word / self.chunk_words * self.chunk_words * 64
    }

    /// Takes from `survivors` the panels that pay, in lists that share their planes.
    pub fn chunks(
        &self,
        survivors: &mut Survivors,
        rows: usize,
        Price { cycles, share }: Price,
    ) -> Vec<Vec<Panel>> {
        let (mut panels, mut chunks) = (Panel::all(survivors, rows), Vec::new());
        survivors.clear();
        let place = |panel: &Panel| (panel.slice, panel.word / self.chunk_words);
        panels.sort_by_key(place);

        // A vector goes on until its last position has failed, which is later than most do.
        let share = (1.5 * share).min(1.0);
        let (columns, planes) = (self.kernels.lanes::<u8>(), &self.planes);
        let vector = share * planes.rows.iter().map(|row| row.cycles()).sum::<usize>() as f64;
        let saving = |panel: &Panel| {
            panel.survivors() as f64 * cycles - panel.vectors(columns) as f64 * vector
        };
        let pushing = (2 * planes.count() / columns + 2 * LANES) * planes.stride;
        let depth = (share * planes.rows.len() as f64) as usize + PANEL_ROWS;
        for panels in panels.chunk_by(|a, b| place(a) == place(b)) {
            let (mut paying, mut others): (Vec<Panel>, Vec<Panel>) =
                panels.iter().partition(|panel| saving(panel) > 0.0);
            let slices = planes.rows.len() / self.height;
            let gaps =
                paying.windows(2).map(|pair| depth.min((pair[1].top - pair[0].top) * slices));
            let pushes = depth + gaps.sum::<usize>();
            if paying.iter().map(saving).sum::<f64>() <= (pushes * pushing) as f64 {
                others.append(&mut paying);
            }
            others.iter().for_each(|panel| panel.put_back(survivors, rows));
            chunks.extend((!paying.is_empty()).then_some(paying));
        }
        chunks
    }

    /// Leaves in `scratch` a counter for each of `panels`, which are one chunk's, from the top down.
    pub fn count(
        &self,
        panels: &[Panel],
        limit: usize,
        read: &Read<'_>,
        cancelled: &dyn Fn() -> bool,
        flats: &mut Flats,
        IndexScratch { ranks, planes, counters }: &mut IndexScratch,
    ) -> ControlFlow<()> {
        let (len, stride) = (counter_len(limit), self.planes.stride);
        grow_octets(counters, panels.len() * len);
        panels
            .iter()
            .zip(counters.chunks_mut(len))
            .for_each(|(panel, own)| panel.begin(limit, own));
        grow(ranks, LANES * stride);
        grow_octets(planes, self.planes.count() * stride / 64 + 1);
        let bytes = planes.as_flattened_mut();
        let aligned = bytes.as_ptr().align_offset(64).min(64);
        let bytes = &mut bytes[aligned..];
        bytes[..stride].fill(0);
        flats.restart(stride);

        // For each panel that is alive, the errors of flat rows that its counter does not yet have.
        let (mut owed, below) = (vec![Some(0); panels.len()], PANEL_ROWS - 1);
        for slice in 0..self.planes.rows.len() / self.height {
            // The panels that need this text row.
            let mut open = 0..0;
            for row in panels[0].top..panels[panels.len() - 1].top + self.height + below {
                open.end += panels[open.end..].iter().take_while(|panel| panel.top <= row).count();
                let is_over = |panel: &&Panel| panel.top + self.height + below <= row;
                open.start += panels[open.clone()].iter().take_while(is_over).count();
                if owed[open.clone()].iter().all(Option::is_none) {
                    continue;
                } else if cancelled() {
                    return ControlFlow::Break(());
                }
                read(slice, row, ranks);
                if flats.push(&ranks[..self.lanes * stride]) {
                    self.planes.push(self.kernels, ranks, bytes);
                }
                for index in open.clone() {
                    let Panel { top, word, .. } = panels[index];
                    let (Some(before), true) = (owed[index], row >= top + below) else { continue };
                    let (own, word) =
                        (slice * self.height + row - top - below, word % self.chunk_words);
                    let counter = &mut counters[index * len..][..len];
                    if let Some(errors) = flats.errors(&self.planes, own, word) {
                        owed[index] = Some(before + errors).filter(|&errors| errors <= limit);
                        continue;
                    } else if before > 0 {
                        add_to_all(counter, before, limit);
                    }
                    let own = &self.planes.rows[own];
                    work::count(own.cycles());
                    owed[index] =
                        self.kernels.count_indexed(&bytes[word * 64..], own, counter).then_some(0);
                }
            }
        }
        for (counter, owed) in counters.chunks_mut(len).zip(owed) {
            add_to_all(counter, owed.unwrap_or(usize::MAX), limit);
        }
        ControlFlow::Continue(())
    }
}

fn grow_octets(buffer: &mut Vec<Octets>, len: usize) {
    if buffer.len() < len {
        *buffer = Vec::new();
        *buffer = vec![[0; 64]; len];
    }
}
