//! What a format implements in order to read. It answers questions about places in a file, and
//! knows nothing of serde.

use crate::base::prelude::*;
use crate::base::{Prim, Reference, Scalar};
use crate::schema::{Choice, Id, Tag};
use crate::{Error, Result};

/// A file, read depth first as the schema describes it.
///
/// Each call names a place `at` and the node `id` that the schema expects there. A source checks
/// the file and keeps the [meter](crate::base::limits::Meter). The caller adds field paths, counts depth,
/// grows the stack, and matches the schema to the Rust type.
pub(crate) trait Source<'de> {
    /// Where one value lies.
    type At: Copy;
    /// A struct, tuple, array, sequence, map or map entry being read.
    type Open;

    /// As [`Sink::OMITS`](super::Sink::OMITS). If not, a dynamic field may hold [`Tag::Absent`].
    const OMITS: bool = false;
    /// Whether objects have an identity. If so, what the Rust type ignores is never entered.
    /// If not, it is read and checked, and a `Weak` is read as an option.
    const IDENTITY: bool = false;
    /// Whether a [packed](crate::schema::Packed) node is its little-endian leaves end to end.
    const PACKED: bool = false;

    /// The place of the root. Called once, first.
    fn root(&mut self) -> Result<Self::At>;

    /// The offset for errors that the Rust type raises about this place.
    fn offset(&self, at: Self::At) -> usize;

    /// Adds the format's own way out, if it has one, to the error for passing the limit on depth.
    fn advise_on_depth(&self, error: Error) -> Error {
        error
    }

    fn unit(&mut self, at: Self::At, id: Id) -> Result<()>;

    /// `prim` is the node's type. If the file stores another, give that: the caller converts it.
    fn scalar(&mut self, at: Self::At, id: Id, prim: Prim) -> Result<Scalar>;

    fn text(&mut self, at: Self::At, id: Id) -> Result<Reference<'de, '_, str>>;

    fn bytes(&mut self, at: Self::At, id: Id) -> Result<Reference<'de, '_, [u8]>>;

    /// The place of an option's content.
    fn option(&mut self, at: Self::At, id: Id) -> Result<Option<Self::At>>;

    /// An enum's variant, and the place of its payload. For a unit variant [`Source::unit`] follows.
    fn variant(&mut self, at: Self::At, id: Id) -> Result<(Variant, Self::At)>;

    /// What a dynamic position holds, and the place at which to read it as that tag's payload.
    /// Nothing more is read for [`Tag::Unit`] and [`Tag::None`].
    fn dynamic(&mut self, at: Self::At, id: Id, _want: Want) -> Result<(Tag, Self::At)> {
        let (Variant::Known(choice), payload) = self.variant(at, id)? else {
            return Err(Error::invalid(self.offset(at), "no dynamic value starts here"));
        };
        let tag = Tag::from_index(choice.index);
        if matches!(tag, Tag::Unit | Tag::None | Tag::Absent) {
            self.unit(payload, id)?;
        }
        Ok((tag, payload))
    }

    /// Starts a compound. An array must have its node's length.
    fn open(&mut self, at: Self::At, id: Id) -> Result<Self::Open>;

    /// How many parts there are, if that is known and checked against the input. For a struct,
    /// `Some` promises that no field is absent, and lets the caller skip the names.
    fn len(&self, open: &Self::Open) -> Option<usize>;

    /// The place of field, element or item number `index`. They count up from 0. `None` is an
    /// absent field, or the end of a sequence. It is never asked for more than a node's parts or
    /// an array's length.
    fn part(&mut self, open: &mut Self::Open, index: usize) -> Result<Option<Self::At>>;

    /// [`Source::open`] for a struct or a tuple, which a format may do with fewer questions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: Self::At, id: Id) -> Result<Self::Open> {
        self.open(at, id)
    }

    /// [`Source::part`] for a struct or a tuple.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Self::Open, index: usize) -> Result<Option<Self::At>> {
        self.part(open, index)
    }

    /// [`Source::open`] for a sequence, likewise.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_items(&mut self, at: Self::At, id: Id) -> Result<Self::Open> {
        self.open(at, id)
    }

    /// [`Source::part`] for a sequence or a map.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Self::Open, index: usize) -> Result<Option<Self::At>> {
        self.part(open, index)
    }

    /// The places of the key and the value of a map's entry number `index`, whose node is `entry`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn entry(
        &mut self,
        open: &mut Self::Open,
        index: usize,
        entry: Id,
    ) -> Result<Option<[Self::At; 2]>> {
        let Some(at) = self.item_at(open, index)? else { return Ok(None) };
        let mut pair = self.open_fields(at, entry)?;
        Ok(self.field_at(&mut pair, 0)?.zip(self.field_at(&mut pair, 1)?).map(Into::into))
    }

    /// A `Shared`: a key that is the same wherever the file means the same object, and the place
    /// of the target. If the caller has that object already it does not read the target, so a
    /// source pays for a copy only once the target is read.
    fn shared(&mut self, at: Self::At, _id: Id) -> Result<(Option<u64>, Self::At)> {
        Ok((None, at))
    }

    /// A `Weak`, as for [`Source::shared`], or `None` if it dangles. The target is read only by a
    /// Rust type other than `Weak`, as a copy.
    fn weak(&mut self, at: Self::At, id: Id) -> Result<Option<(Option<u64>, Self::At)>> {
        match self.option(at, id)? {
            Some(_) => Err(Error::invalid(self.offset(at), "a `Weak` must dangle in this format")),
            None => Ok(None),
        }
    }

    /// The bytes of the packed node at `at`. Only with [`Source::PACKED`].
    fn window(&mut self, _at: Self::At, _size: usize) -> Option<&'de [u8]> {
        None
    }

    /// The bytes of all items of a sequence of packed items, in place of [`Source::part`].
    /// Only with [`Source::PACKED`].
    fn run(&mut self, _open: &Self::Open, _size: usize) -> Option<&'de [u8]> {
        None
    }
}

pub(crate) enum Variant {
    Known(Choice),
    /// A name or number that the schema lacks. `#[serde(other)]` takes it; other enums refuse it.
    Unknown(Box<str>),
}

/// What the Rust type asked of a dynamic position, for files that can be read in several ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Want {
    Any,
    Prim(Prim),
    String,
    Bytes,
    /// [`Tag::None`] and [`Tag::Unit`] give `None`, and [`Tag::Some`] its payload. With any other
    /// tag the result is `Some`, and the same place is asked again.
    Option,
    Seq,
    /// A map or a struct.
    Map,
    /// A string names a unit variant, and a map of one entry any variant.
    Enum,
}

/// The error for an element that is there after one that is absent.
#[cold]
pub(crate) fn gap() -> Error {
    Error::mismatch("only the last elements of a tuple can be absent")
}
