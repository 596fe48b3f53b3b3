//! What is known of a file without its cells.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::{Format, Kind};

#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub name: String,
    pub kind: Kind,
    pub format: Format,
    pub shot: Shot,
    /// The name of the part, and the label that joins it to the file's.
    part: Option<(String, String)>,
}

impl Origin {
    pub fn new(name: &str, kind: Kind, format: Format) -> Self {
        Self { name: name.into(), kind, format, shot: Shot::default(), part: None }
    }

    pub fn of_part(&self, part: String, kind: Kind) -> Self {
        let mut label = format!("{}[", self.name);
        for character in part.chars() {
            // Messages reach terminals, and the file's author chose this name.
            match character.is_control() {
                true => label.extend(character.escape_default()),
                false => label.push(character),
            }
        }
        label.push(']');
        Self { kind, part: Some((part, label)), ..self.clone() }
    }

    pub fn part(&self) -> Option<&str> {
        self.part.as_ref().map(|(part, _)| part.as_str())
    }

    /// What messages call it, such as `two.npz[after]`.
    pub fn label(&self) -> &str {
        self.part.as_ref().map_or(&self.name, |(_, label)| label)
    }

    pub fn has_trailing_axes(&self) -> bool {
        self.format == Format::Nifti
    }
}

/// How a picture was stored, which can explain why it is not found.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shot {
    pub profile: Option<Profile>,
    /// Its depth if that is 9 to 15 bits, whatever pairing has scaled it to.
    pub bits: Option<u32>,
}

/// Enough of a colour profile to tell it from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Profile(u64);

impl Profile {
    pub fn of(bytes: &[u8]) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::new().hash_one(bytes))
    }

    /// The header is left out: it holds the date on which this copy of the profile was made.
    pub fn of_icc(icc: &[u8]) -> Option<Self> {
        icc.get(128..).map(Self::of)
    }
}
