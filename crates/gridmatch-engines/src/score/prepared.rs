//! What a searcher keeps for the scores, each part made on first use.
//!
//! Cones are small, and are all that most poses ever need. Templates and projections are as large as
//! the poses, so those that find no room are made again when they are needed.

use std::sync::Arc;

use gridmatch_core::Result;
use gridmatch_core::cells::{Decoder, Reading, Values};
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Kernels;

use super::bound::{Cones, Pose};
use super::buffers::Pool;
use super::pattern::{ChannelWeights, Group, Grouper, Projection, Template};
use super::text::block_shapes;
use crate::cache::{Cache, Slot};
use crate::compiled::Kept;
use crate::variants::{QuarterTurn, VariantInfo, Variants};

/// The bytes that making cones takes: for each cell of each pose, and of the largest.
const POSE_BYTES: usize = 4;
const WORKING_BYTES: usize = 12;

/// Likewise for each block and child.
const CHILD_BYTES: usize = 32;

/// The shares of a pattern's variance in the parts that have cones of their own.
pub(super) const PARTS: [f64; 3] = [0.35, 0.6, 0.8];

pub(super) struct Prepared {
    /// The shape of a block at each level.
    pub blocks: Vec<Coords>,
    pub info: Vec<VariantInfo>,
    pub anchors: Vec<Coords>,
    /// Those with the same channel weights are together, and share a tile's pyramid.
    pub patterns: Vec<Poses>,
    pub pool: Pool,
    variants: Arc<dyn Variants>,
    reading: Reading,
    templates: Slots<Template>,
    projections: Slots<Projection>,
    cones: Slots<Cones>,
}

/// The variants of one pattern.
pub(super) struct Poses {
    pub decoder: Decoder,
    pub weights: ChannelWeights,
    pub roots: Vec<Group>,
}

/// Values that may not exist, by number.
struct Slots<T> {
    slots: Vec<Slot<Option<T>>>,
    cache: Cache,
}

impl<T> Slots<T> {
    fn new(count: usize, cache: Cache) -> Self {
        Self { slots: (0..count).map(|_| Slot::default()).collect(), cache }
    }

    fn get_or_make(
        &self,
        number: usize,
        size: fn(&T) -> usize,
        make: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Arc<Option<T>>> {
        self.slots[number].get_or_make(&self.cache, || {
            let made = make()?;
            let bytes = made.as_ref().map_or(0, size);
            Ok((Arc::new(made), bytes))
        })
    }
}

impl Kept for Prepared {
    fn free_buffers(&self) {
        self.pool.clear();
    }
}

impl Prepared {
    /// The templates, projections, cones and buffers each get a quarter of `max_memory`. Their use
    /// is added up with that of `cache`.
    pub fn new(
        variants: &Arc<dyn Variants>,
        reading: &Reading,
        (cache, max_memory): (&Cache, usize),
    ) -> Result<Self> {
        let info = Vec::from_iter((0..variants.count()).map(|variant| variants.info(variant)));
        let shapes = info.iter().map(|own| &own.shape);
        let largest =
            shapes.fold(info[0].shape.clone(), |a, b| coords::zip_with(&a, b, usize::max));
        let share = || cache.sibling(max_memory / 4);
        let mut prepared = Self {
            blocks: block_shapes(&largest),
            anchors: Vec::new(),
            patterns: Vec::new(),
            pool: Pool::new(max_memory / 4),
            variants: variants.clone(),
            reading: reading.clone(),
            templates: Slots::new(info.len(), share()),
            projections: Slots::new(info.len(), share()),
            cones: Slots::new(0, share()),
            info,
        };

        let mut grouper = Grouper::new(&prepared.info, &prepared.blocks);
        let all = Vec::from_iter(0..prepared.info.len());
        for own in all.chunk_by(|&a, &b| prepared.info[a].pattern == prepared.info[b].pattern) {
            // One pose chooses the channel weights for all: the middle one, or the next that is not flat.
            for &variant in own[own.len() / 2..].iter().chain(own) {
                if let Some(template) = &*prepared.template(variant)? {
                    let (decoder, weights) = (template.decoder, ChannelWeights::of(template));
                    prepared.patterns.push(Poses { decoder, weights, roots: grouper.roots(own) });
                    break;
                }
            }
        }
        prepared.patterns.sort_by(|a, b| a.weights.cmp(&b.weights));
        prepared.cones = Slots::new(grouper.count * (1 + PARTS.len()), share());
        prepared.anchors = grouper.anchors;
        Ok(prepared)
    }

    /// The template of a variant, unless it has no score.
    pub fn template(&self, variant: usize) -> Result<Arc<Option<Template>>> {
        self.templates.get_or_make(variant, Template::size, || self.make_template(variant))
    }

    fn make_template(&self, variant: usize) -> Result<Option<Template>> {
        let mut template = None;
        self.variants.show(variant, &mut |cells, wildcards| {
            template = Template::new(Values::new(cells, wildcards, &self.reading)?, cells.shape());
            Ok(())
        })?;
        Ok(template)
    }

    fn projection(
        &self,
        variant: usize,
        weights: &ChannelWeights,
    ) -> Result<Arc<Option<Projection>>> {
        let size = |own: &Projection| size_of_val(&own.cells[..]);
        self.projections.get_or_make(variant, size, || {
            let VariantInfo { ref shape, turn_of, .. } = self.info[variant];
            if let Some(QuarterTurn { variant, quarters }) = turn_of {
                return Ok((*self.projection(variant, weights)?)
                    .as_ref()
                    .map(|own| own.turned(quarters)));
            }
            // Most poses never need their template again, so it is not kept for this.
            let kept = self.templates.slots[variant].get();
            let template = kept.map_or_else(|| self.make_template(variant).map(Arc::new), Ok)?;
            Ok((*template).as_ref().map(|template| Projection::new(template, shape, weights)))
        })
    }

    /// The cells of all the poses in `group`.
    pub fn cells(&self, group: &Group) -> usize {
        group.variants.iter().map(|&variant| coords::volume(&self.info[variant].shape)).sum()
    }

    /// The most blocks that the cones of `group` can have.
    pub fn most_blocks(&self, group: &Group) -> usize {
        let own = |&variant: &usize| {
            Cones::most_blocks(
                &self.blocks[group.level],
                &self.info[variant].shape,
                &self.anchors[variant],
            )
        };
        group.variants.iter().map(own).min().unwrap_or(0)
    }

    /// The bytes that making the cones of `group` takes, or none if they are kept.
    pub fn bytes_to_make_cones(&self, group: &Group) -> usize {
        if self.cones.slots[cone_slot(group, None)].get().is_some() {
            return 0;
        }
        let cells = |&variant: &usize| coords::volume(&self.info[variant].shape);
        let largest = group.variants.iter().map(cells).max().unwrap_or(0);
        let children = coords::volume(&self.blocks[group.level])
            / coords::volume(&self.blocks[group.level - 1]);
        let for_blocks = CHILD_BYTES * (children + 3) * self.most_blocks(group);
        (POSE_BYTES.saturating_mul(self.cells(group)))
            .saturating_add(WORKING_BYTES.saturating_mul(largest))
            .saturating_add(for_blocks)
    }

    /// The cones of `group`, which is above level 0, if it has any. They may read only one of the [`PARTS`].
    pub fn cones(
        &self,
        group: &Group,
        part: Option<usize>,
        weights: &ChannelWeights,
        kernels: Kernels,
    ) -> Result<Arc<Option<Cones>>> {
        self.cones.get_or_make(cone_slot(group, part), Cones::size, || {
            let projections =
                group.variants.iter().map(|&variant| self.projection(variant, weights));
            let projections: Vec<_> = projections.collect::<Result<_>>()?;
            let poses = projections.iter().zip(&group.variants).filter_map(|(own, &variant)| {
                Some(Pose { projection: (**own).as_ref()?, anchor: &self.anchors[variant] })
            });
            let [finer, block] = [group.level - 1, group.level].map(|level| &self.blocks[level]);
            Ok(Cones::new(
                &Vec::from_iter(poses),
                block,
                finer,
                part.map(|part| PARTS[part]),
                kernels,
            ))
        })
    }
}

fn cone_slot(group: &Group, part: Option<usize>) -> usize {
    group.number * (1 + PARTS.len()) + part.unwrap_or(PARTS.len())
}
