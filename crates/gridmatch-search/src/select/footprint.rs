//! The part of the text that a match covers, and whether two of them meet.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Rectangle, Transform};
use gridmatch_engines::Hit;

use crate::locator::Locator;

/// Rectangles that share less area than this only touch.
const SLIVER: f64 = 1e-6;

/// When two footprints meet.
#[derive(Clone, Copy)]
pub(crate) enum Meeting {
    /// If they share over this percentage of the smaller.
    Over(f64),
    /// If they share over half of the smaller along every axis. For turned rectangles, which have no
    /// common axes, that is taken as a quarter of its area.
    HalfOfEachSide,
}

pub(crate) struct Footprint {
    start: Coords,
    pub end: Coords,
    /// Where the pattern is not square to the axes.
    turned: Option<(Rectangle, Transform)>,
}

impl Footprint {
    pub fn of(hit: Hit, locator: &Locator) -> Self {
        let (end, variant) = (locator.end(hit), &locator.variants[hit.variant as usize]);
        let start =
            coords::zip_with(&end, &locator.shapes[hit.variant as usize], usize::saturating_sub);
        let rectangle = if variant.is_quarter_turn() { None } else { locator.rectangle(hit) };
        Self { start, end, turned: rectangle.map(|rectangle| (rectangle, variant.transform)) }
    }

    fn side(&self, axis: usize) -> usize {
        self.end[axis] - self.start[axis]
    }

    /// Its outline in `axis` and the next, and the area of that.
    fn outline(&self, axis: usize) -> ([[f64; 2]; 4], f64) {
        let sides = [self.side(axis), self.side(axis + 1)];
        let upright = (Rectangle { axis, sides, bounds: sides }, Transform::default());
        let (rectangle, transform) =
            self.turned.filter(|(own, _)| own.axis == axis).unwrap_or(upright);
        (
            rectangle.corners(transform, &self.end),
            rectangle.sides[0] as f64 * rectangle.sides[1] as f64,
        )
    }

    pub fn meets(&self, other: &Self, meeting: Meeting) -> bool {
        let shared = |axis: usize| {
            self.end[axis]
                .min(other.end[axis])
                .saturating_sub(self.start[axis].max(other.start[axis]))
        };
        if (0..self.end.len()).any(|axis| shared(axis) == 0) {
            return false;
        }
        let plane = self.turned.or(other.turned).map(|(rectangle, _)| rectangle.axis);
        // What is shared, and the two wholes, in the plane of the turn.
        let areas = plane.map_or([1.0; 3], |axis| {
            let [(a, a_area), (b, b_area)] = [self, other].map(|footprint| footprint.outline(axis));
            [(shared_area(&a, &b) - SLIVER).max(0.0), a_area, b_area]
        });
        let mut straight = (0..self.end.len())
            .filter(|axis| plane.is_none_or(|first| !(first..first + 2).contains(axis)));
        match meeting {
            Meeting::Over(percent) => {
                let [shared, own, others] = straight.fold(areas, |[both, own, others], axis| {
                    [
                        both * shared(axis) as f64,
                        own * self.side(axis) as f64,
                        others * other.side(axis) as f64,
                    ]
                });
                // In whole billionths, since 29% of 100 is 28.99… in floats.
                shared * 1e11 > (percent * 1e9).round() * own.min(others)
            }
            Meeting::HalfOfEachSide => {
                4.0 * areas[0] > areas[1].min(areas[2])
                    && straight.all(|axis| 2 * shared(axis) > self.side(axis).min(other.side(axis)))
            }
        }
    }
}

/// The area common to two convex quadrilaterals, whose corners run clockwise on the screen. One is
/// cut by each side of the other in turn, as Sutherland and Hodgman do.
fn shared_area(a: &[[f64; 2]; 4], b: &[[f64; 2]; 4]) -> f64 {
    // Twice the area of a triangle, which is positive if its corners run clockwise.
    let turning = |from: [f64; 2], to: [f64; 2], point: [f64; 2]| {
        (to[1] - from[1]) * (point[0] - from[0]) - (to[0] - from[0]) * (point[1] - from[1])
    };
    let (mut polygon, mut cut) = (Vec::from(a), Vec::with_capacity(8));
    for (side, &from) in b.iter().enumerate() {
        let depth = |point| turning(from, b[(side + 1) % 4], point);
        cut.clear();
        for (index, &point) in polygon.iter().enumerate() {
            let next = polygon[(index + 1) % polygon.len()];
            let (here, there) = (depth(point), depth(next));
            cut.extend((here >= 0.0).then_some(point));
            if (here >= 0.0) != (there >= 0.0) {
                cut.push(
                    [0, 1].map(|axis| {
                        point[axis] + (next[axis] - point[axis]) * here / (here - there)
                    }),
                );
            }
        }
        std::mem::swap(&mut polygon, &mut cut);
    }
    polygon.windows(2).map(|pair| turning(polygon[0], pair[0], pair[1])).sum::<f64>() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_and_its_eighth_turn_share_an_octagon() {
        let square = Rectangle { axis: 0, sides: [10, 10], bounds: [20, 20] };
        let at =
            |degrees, end: [usize; 2]| square.corners(Transform::new(1.0, false, degrees), &end);
        let octagon = 200.0 * (2f64.sqrt() - 1.0);
        assert!((shared_area(&at(0.0, [30, 30]), &at(45.0, [30, 30])) - octagon).abs() < 1e-9);
        assert_eq!(shared_area(&at(0.0, [30, 30]), &at(90.0, [34, 27])), 42.0);
        assert_eq!(shared_area(&at(45.0, [30, 30]), &at(45.0, [38, 38])), 0.0);
    }
}
