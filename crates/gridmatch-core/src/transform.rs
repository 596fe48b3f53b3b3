/// A change made to a pattern before the search: scaled, then mirrored, then turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    scale: f64,
    degrees: f64,
    mirrored: bool,
    inverted: bool,
}

impl Transform {
    /// Scales, mirrors left to right if asked, then turns clockwise.
    #[doc(hidden)]
    pub fn new(scale: f64, mirrored: bool, degrees: f64) -> Self {
        Self { scale, mirrored, degrees, inverted: false }
    }

    /// The same pose of the pattern's negative, or of the pattern itself.
    #[must_use]
    pub fn with_inverted(self, inverted: bool) -> Self {
        Self { inverted, ..self }
    }

    /// Whether light and dark were swapped.
    pub fn is_inverted(self) -> bool {
        self.inverted
    }

    /// The size, as a multiple of the pattern's own.
    pub fn scale(self) -> f64 {
        self.scale
    }

    /// Whether left and right were swapped before the turn.
    pub fn is_mirrored(self) -> bool {
        self.mirrored
    }

    /// The clockwise turn, in degrees: at least 0 and less than 360.
    pub fn degrees(self) -> f64 {
        self.degrees
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::new(1.0, false, 0.0)
    }
}

/// A pattern's outline in two axes of a text, in some pose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    /// The first of the two axes.
    pub axis: usize,
    /// Its height and width before the turn.
    pub sides: [usize; 2],
    /// Those of its bounding box.
    pub bounds: [usize; 2],
}

impl Rectangle {
    /// The corners as row and column, from its own top left, where its box has this `end`.
    pub fn corners(&self, transform: Transform, end: &[usize]) -> [[f64; 2]; 4] {
        let (sine, cosine) = sine_and_cosine(transform.degrees);
        let middle =
            [0, 1].map(|axis| end[self.axis + axis] as f64 - self.bounds[axis] as f64 / 2.0);
        let [height, width] = self.sides.map(|side| side as f64 / 2.0);
        let width = if transform.mirrored { -width } else { width };
        [(-height, -width), (-height, width), (height, width), (height, -width)]
            .map(|(y, x)| [middle[0] + y * cosine + x * sine, middle[1] + x * cosine - y * sine])
    }
}

/// Exact at quarter turns.
pub fn sine_and_cosine(degrees: f64) -> (f64, f64) {
    let (sine, cosine) = (degrees % 90.0).to_radians().sin_cos();
    [(sine, cosine), (cosine, -sine), (-sine, -cosine), (-cosine, sine)]
        [(degrees / 90.0) as usize % 4]
}
