/// The exact value of a sample of any type.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Number {
    /// Any signed or unsigned integer.
    Int(i128),
    /// Any float, NaN included.
    Float(f64),
}

impl Number {
    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Int(value) => value as f64,
            Self::Float(value) => value,
        }
    }
}

/// Numbers are equal by value, with nothing lost to rounding. NaN equals NaN.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Self::Int(int), Self::Float(float)) | (Self::Float(float), Self::Int(int)) => {
                int as f64 == float && float as i128 == int
            }
        }
    }
}

impl From<char> for Number {
    fn from(character: char) -> Self {
        Self::Int(u32::from(character).into())
    }
}
