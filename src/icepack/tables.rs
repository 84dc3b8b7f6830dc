//! A file's two tables once they are checked, and what follows from them for each type.

use super::builtin::Builtin;
use super::name;
use super::types::Type;
use crate::{Error, Result};
use std::borrow::Cow;

/// The most classes in one line of descent. A class names its parent in 4 bytes but costs work for
/// every ancestor, so without a limit a small file could take quadratic time.
pub(super) const MAX_LEVELS: usize = 128;

#[derive(Default)]
pub(super) struct Tables<'de> {
    pub input: &'de [u8],
    pub version: u16,
    pub types: Cow<'de, [Type]>,
    /// One for each type.
    pub outlines: Cow<'de, [Outline]>,
    /// If the types are those of a [`Catalog`](super::de::Catalog): the id there of each of the
    /// file's. All ids in these tables are then the catalog's.
    pub renumbered: Option<Vec<u32>>,
    pub objects: Vec<Entry>,
    /// Every string object, end to end.
    pub strings: String,
    /// Where the entry of the root starts.
    pub root: usize,
}

/// What follows from a type entry.
#[derive(Clone)]
pub(super) struct Outline {
    pub plain: String,
    pub body_kind: BodyKind,
    pub is_struct: bool,
    /// The size of the body of an object is the first, plus the second for each item.
    pub extent: (u64, u64),
    /// How many classes its line of descent has.
    pub levels: usize,
}

/// What an object of a type consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum BodyKind {
    /// A boxed scalar or enum.
    Value(Builtin),
    String,
    Type,
    /// Items or entries of this size.
    Items(u64),
    /// A body of this size, with the type id of a struct and the parents of a class.
    Fields(u64),
    /// A scalar that this crate does not know.
    Unknown,
}

/// An entry of the object table.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub ty: u32,
    /// A count of items or of UTF-8 bytes, or the type id that a `Type` stands for.
    pub len: u32,
    /// The offset of the value or the body. A string's is in [`Tables::strings`].
    pub at: usize,
}

impl<'de> Tables<'de> {
    #[inline]
    pub fn ty(&self, id: u32) -> &Type {
        &self.types[id as usize - 1]
    }

    #[inline]
    pub fn outline(&self, ty: u32) -> &Outline {
        &self.outlines[ty as usize - 1]
    }

    #[inline]
    pub fn object(&self, id: u32) -> Entry {
        self.objects[id as usize - 1]
    }

    #[inline]
    pub fn string(&self, object: Entry) -> &str {
        &self.strings[object.at..object.at + object.len as usize]
    }

    /// The size of an object's body.
    #[inline]
    pub fn extent(&self, object: Entry) -> u64 {
        let (fixed, stride) = self.outline(object.ty).extent;
        fixed + stride * u64::from(object.len)
    }

    /// The plain name of a type, for a message.
    pub fn shown(&self, ty: u32) -> String {
        name::shown(&self.outline(ty).plain)
    }

    /// [`Tables::own_id`] for a type id that was read at `at`, with an error if there is no such type.
    #[inline]
    pub fn type_id(&self, at: usize, id: u32) -> Result<u32> {
        self.own_id(id).ok_or_else(|| {
            let count = self.renumbered.as_ref().map_or(self.types.len(), Vec::len);
            Error::invalid(at, format_args!("type id {id} is not from 1 to {count}"))
        })
    }

    /// The id in these tables of the type that the file calls `id`.
    #[inline(always)]
    pub fn own_id(&self, id: u32) -> Option<u32> {
        let index = (id as usize).wrapping_sub(1);
        match &self.renumbered {
            Some(ids) => ids.get(index).copied(),
            None => (index < self.types.len()).then_some(id),
        }
    }
}

/// A type and its ancestors, nearest first, each with its id. Parents that are not earlier end it.
pub(super) fn levels(types: &[Type], ty: u32) -> impl Iterator<Item = (u32, &Type)> {
    let entry = |id: u32| Some((id, types.get((id as usize).checked_sub(1)?)?));
    std::iter::successors(entry(ty), move |&(id, ty)| entry(ty.parent()).filter(|up| up.0 < id))
}

/// An error's path is for the fields of a Rust type, so an entry of a table goes into its message.
#[cold]
pub(super) fn in_entry(entry: &str, error: &Error) -> Error {
    let named = Error::new(error.kind(), format_args!("{entry}: {}", error.message()));
    error.offset().into_iter().fold(named, Error::at)
}
