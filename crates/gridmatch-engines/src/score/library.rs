//! What is worked out from the variants, each part on first use.
//!
//! Cones are small, and are what most poses ever need. Shadows and templates are as large as the
//! poses, so past the budget they are made again when a survivor needs them.

use std::sync::Arc;

use gridmatch_core::Result;
use gridmatch_core::cells::{Decoder, Reading, Values};
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Kernels;

use super::cone::Cone;
use super::groups::{Group, Grouper};
use super::pyramid::block_shapes;
use super::shadow::{Direction, Shadow};
use super::shifts::{Pose, Span};
use super::template::Template;
use crate::cache::{Cache, Slot};
use crate::variants::{QuarterTurn, VariantInfo, Variants};

/// The bytes that making a cone takes for each cell of each pose: a shadow, and three sums at most.
const CONE_BYTES: usize = 16;

pub(super) struct Library {
    /// The shape of a block at each tier.
    pub blocks: Vec<Coords>,
    pub outlines: Vec<VariantInfo>,
    pub anchors: Vec<Coords>,
    /// Those with one direction are together.
    pub patterns: Vec<Poses>,
    variants: Templates,
    shadows: Vec<Slot<Option<Shadow>>>,
    shadow_budget: Cache,
    cone_budget: Cache,
}

/// The variants of one pattern.
pub(super) struct Poses {
    pub decoder: Decoder,
    pub direction: Direction,
    pub roots: Vec<Group>,
}

struct Templates {
    figures: Arc<dyn Variants>,
    reading: Reading,
    templates: Vec<Slot<Option<Template>>>,
    budget: Cache,
}

impl Templates {
    fn values(&self, variant: usize) -> Result<(Values, Coords)> {
        let mut shown = None;
        self.figures.show(variant, &mut |cells, wildcards| {
            shown = Some((Values::new(cells, wildcards, &self.reading)?, cells.shape().into()));
            Ok(())
        })?;
        Ok(shown.expect("the figure was shown"))
    }

    fn make(&self, variant: usize) -> Result<Arc<Option<Template>>> {
        let (values, shape) = self.values(variant)?;
        Ok(Arc::new(Template::new(values, &shape)))
    }

    fn template(&self, variant: usize) -> Result<Arc<Option<Template>>> {
        self.templates[variant].get_or_make(&self.budget, || {
            let made = self.make(variant)?;
            let size = (*made).as_ref().map_or(0, Template::size);
            Ok((made, size))
        })
    }
}

impl Library {
    /// What is kept takes `max_memory` at most, and is added up with `budget`.
    pub fn new(
        figures: &Arc<dyn Variants>,
        reading: &Reading,
        (budget, max_memory): (&Cache, usize),
    ) -> Result<Self> {
        let outlines: Vec<_> = (0..figures.count()).map(|variant| figures.info(variant)).collect();
        let variants = Templates {
            figures: figures.clone(),
            reading: reading.clone(),
            templates: outlines.iter().map(|_| Slot::default()).collect(),
            budget: budget.sibling(max_memory / 4),
        };
        let shapes = outlines.iter().map(|outline| &outline.shape);
        let largest =
            shapes.fold(outlines[0].shape.clone(), |a, b| coords::zip_with(&a, b, usize::max));
        let blocks = block_shapes(&largest);

        let (mut grouper, mut patterns) = (Grouper::new(&outlines, &blocks), Vec::new());
        let all: Vec<_> = (0..outlines.len()).collect();
        for own in all.chunk_by(|&a, &b| outlines[a].pattern == outlines[b].pattern) {
            // The middle size speaks best for all of them. A pattern with no score finds nothing.
            for &variant in own[own.len() / 2..].iter().chain(own) {
                if let Some(template) = &*variants.template(variant)? {
                    let (decoder, direction) = (template.decoder, Direction::of(template));
                    patterns.push(Poses { decoder, direction, roots: grouper.roots(own) });
                    break;
                }
            }
        }
        patterns.sort_by(|a, b| a.direction.cmp(&b.direction));
        let anchors = grouper.anchors;
        Ok(Self {
            shadows: outlines.iter().map(|_| Slot::default()).collect(),
            shadow_budget: budget.sibling(max_memory / 4),
            cone_budget: budget.sibling(max_memory / 2),
            blocks,
            outlines,
            anchors,
            patterns,
            variants,
        })
    }

    /// The template of a variant, unless it has no score.
    pub fn template(&self, variant: usize) -> Result<Arc<Option<Template>>> {
        self.variants.template(variant)
    }

    fn shadow(&self, variant: usize, direction: &Direction) -> Result<Arc<Option<Shadow>>> {
        self.shadows[variant].get_or_make(&self.shadow_budget, || {
            let VariantInfo { ref shape, turn_of: twin, .. } = self.outlines[variant];
            let shadow = if let Some(QuarterTurn { variant, quarters }) = twin {
                (*self.shadow(variant, direction)?).as_ref().map(|twin| twin.turned(quarters))
            } else {
                let kept = self.variants.templates[variant].get();
                let template = kept.map_or_else(|| self.variants.make(variant), Ok)?;
                (*template).as_ref().map(|template| Shadow::new(template, shape, direction))
            };
            Ok((Arc::new(shadow), coords::volume(shape) * size_of::<f32>()))
        })
    }

    /// The cells of all the poses in `group`.
    pub fn cells(&self, group: &Group) -> usize {
        group.variants.iter().map(|&variant| coords::volume(&self.outlines[variant].shape)).sum()
    }

    /// The cone of `group`, at every shift or at one that has this number, if it has one that can be
    /// made in `max_memory`. At tier 0 a node is a position, with no anchor.
    pub fn cone(
        &self,
        (group, shift): (&Group, Option<usize>),
        direction: &Direction,
        max_memory: usize,
        kernels: Kernels,
    ) -> Result<Arc<Option<Cone>>> {
        shift.map_or(&group.cone, |shift| &group.singles[shift]).get_or_make(
            &self.cone_budget,
            || {
                let (block, zeros) =
                    (&self.blocks[group.tier], coords::zeros(self.blocks[0].len()));
                let span = shift.map_or_else(
                    || Span::whole(block),
                    |shift| Span::single(block, &coords::unravel(shift, block)),
                );
                let anchor =
                    |variant: usize| if group.tier == 0 { &zeros } else { &self.anchors[variant] };
                let has_blocks = |&variant: &usize| {
                    let under = span.blocks_under(&self.outlines[variant].shape, anchor(variant));
                    under.iter().map(|range| range.len()).product::<usize>() >= 2
                };
                if !group.variants.iter().all(has_blocks)
                    || self.cells(group) > max_memory / CONE_BYTES
                {
                    return Ok((Arc::new(None), 0));
                }
                let shadows = group.variants.iter().map(|&variant| self.shadow(variant, direction));
                let shadows: Vec<_> = shadows.collect::<Result<_>>()?;
                let poses: Vec<_> = (shadows.iter().zip(&group.variants))
                    .filter_map(|(shadow, &variant)| {
                        Some(Pose { shadow: (**shadow).as_ref()?, anchor: anchor(variant) })
                    })
                    .collect();
                let cone = Cone::new(&poses, &span, kernels);
                let size = cone.as_ref().map_or(0, Cone::size);
                Ok((Arc::new(cone), size))
            },
        )
    }
}
