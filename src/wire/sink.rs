//! What a format implements in order to write. It sees a value that already fits its schema, and
//! nothing of serde.

use crate::base::Scalar;
use crate::base::prelude::*;
use crate::pointer::faults::LIVE_WEAK;
use crate::schema::{Choice, Id, Tag};
use crate::{Error, Result};
use core::convert::Infallible;

/// Takes one value, depth first, in the order of the schema's parts.
///
/// Each call names the place `at` and the node `id` of what it writes. Options, variants and
/// pointers return the place of their content and are never closed: the next [`Sink::part`] or
/// [`Sink::close`] of a compound means that everything below that compound is complete.
/// After an error a sink is dropped. The caller adds field paths, counts depth and grows the stack.
pub(crate) trait Sink {
    /// Where one value goes.
    type At: Copy;
    /// A struct, tuple, array, sequence, map or map entry in the making.
    type Open: Copy;

    /// Whether a struct can lack a field. If not, an omitted field gets a stand-in.
    const OMITS: bool = false;
    /// Whether objects keep their identity. If not, a `Shared` is a copy and a `Weak` is `None`.
    const IDENTITY: bool = false;
    /// Whether [`Sink::packed`] gives anything. If not, no user's type compiles the packed path.
    const PACKED: bool = false;
    /// Whether the error for a value that does not fit its schema suggests a dynamic position.
    const ADVISES_DYNAMIC: bool = true;

    /// The place of the root. Called once, first.
    fn root(&mut self) -> Result<Self::At>;

    /// Runs the final checks, the meter's among them, and keeps the file in its
    /// [`Buffer`](super::Buffer). Called once, last.
    fn finish(&mut self) -> Result<()>;

    fn unit(&mut self, at: Self::At, id: Id) -> Result<()>;

    /// The value has the node's own type.
    fn scalar(&mut self, at: Self::At, id: Id, value: Scalar) -> Result<()>;

    fn text(&mut self, at: Self::At, id: Id, value: &str) -> Result<()>;

    fn bytes(&mut self, at: Self::At, id: Id, value: &[u8]) -> Result<()>;

    /// `None`, or a dangling `Weak`.
    fn none(&mut self, at: Self::At, id: Id) -> Result<()>;

    fn some(&mut self, at: Self::At, id: Id) -> Result<Self::At>;

    /// Chooses a variant of an enum, or a [`Tag`] of a dynamic node. The payload
    /// always follows: for a unit variant it is a call of [`Sink::unit`].
    fn variant(&mut self, at: Self::At, id: Id, choice: Choice) -> Result<Self::At>;

    /// [`Sink::variant`] where the node is known to be dynamic. Inlined, the tag is a constant.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&mut self, at: Self::At, id: Id, tag: Tag) -> Result<Self::At> {
        self.variant(at, id, Choice::of(tag.index()))
    }

    /// Starts a compound. For a sequence or a map `len` is serde's hint, which may be wrong by any
    /// amount. For the others it is exact.
    fn open(&mut self, at: Self::At, id: Id, len: Option<usize>) -> Result<Self::Open>;

    /// The place of field, element, item or entry number `index`. They count up from 0.
    fn part(&mut self, open: &mut Self::Open, index: usize) -> Result<Self::At>;

    /// Ends a compound that got `len` parts.
    fn close(&mut self, open: Self::Open, len: usize) -> Result<()>;

    /// [`Sink::open`] for a struct or an entry, which a format may do with fewer questions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: Self::At, id: Id, len: usize) -> Result<Self::Open> {
        self.open(at, id, Some(len))
    }

    /// [`Sink::part`] for a struct or an entry.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Self::Open, index: usize) -> Result<Self::At> {
        self.part(open, index)
    }

    /// [`Sink::close`] for a struct or an entry.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_fields(&mut self, open: Self::Open, len: usize) -> Result<()> {
        self.close(open, len)
    }

    /// [`Sink::open`] for a sequence or a map, likewise.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_items(&mut self, at: Self::At, id: Id, hint: Option<usize>) -> Result<Self::Open> {
        self.open(at, id, hint)
    }

    /// [`Sink::part`] for a sequence or a map.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Self::Open, index: usize) -> Result<Self::At> {
        self.part(open, index)
    }

    /// [`Sink::close`] for a sequence or a map.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_items(&mut self, open: Self::Open, len: usize) -> Result<()> {
        self.close(open, len)
    }

    /// Starts entry number `index` of a dynamic map and writes its key, which is text, as nearly all
    /// are. Gives the entry, for [`Sink::close_fields`], and the place of its value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text_entry(
        &mut self,
        map: &mut Self::Open,
        index: usize,
        ids: EntryIds,
        key: &str,
    ) -> Result<(Self::Open, Self::At)> {
        let at = self.item_at(map, index)?;
        let mut entry = self.open_fields(at, ids.entry, 2)?;
        let at = self.field_at(&mut entry, 0)?;
        let at = self.tag(at, ids.dynamic, Tag::String)?;
        self.text(at, ids.text, key)?;
        let at = self.field_at(&mut entry, 1)?;
        Ok((entry, at))
    }

    /// Says what serde called the dynamic value that comes next, for a format that stores names.
    fn label(&mut self, at: Self::At, _label: Label) -> Result<Self::At> {
        Ok(at)
    }

    /// A `Shared`. Gives the place of the target, or `None` if the object is written already or is
    /// being written. Objects are numbered from 0 as this and [`Sink::weak`] first meet them, and
    /// the caller refuses cycles and targets without an owner. Without [`Sink::IDENTITY`], `object`
    /// means nothing and the target is always wanted.
    fn shared(&mut self, at: Self::At, id: Id, object: usize) -> Result<Option<Self::At>>;

    /// A live `Weak`, which may come before its target. Only with [`Sink::IDENTITY`].
    fn weak(&mut self, _at: Self::At, _id: Id, _object: usize) -> Result<()> {
        Err(Error::unsupported(LIVE_WEAK))
    }

    /// Called in place of [`Sink::part`] for a field that is left out. Only with [`Sink::OMITS`].
    fn absent(&mut self, _open: &mut Self::Open, _index: usize) -> Result<()> {
        Err(Error::unsupported("this format cannot leave out a field"))
    }

    /// The packed half of a sink that is [`Sink::PACKED`].
    #[inline]
    fn packed(&mut self) -> Option<&mut impl PackedSink<Self::At, Self::Open>> {
        None::<&mut Infallible>
    }
}

/// The nodes of a dynamic map's entry, of its key or value, and of the text in its key.
#[derive(Clone, Copy)]
pub(crate) struct EntryIds {
    pub entry: Id,
    pub dynamic: Id,
    pub text: Id,
}

/// Hands out room for values of a fixed size, which are their little-endian leaves end to end.
pub(crate) trait PackedSink<At, Open> {
    /// Room for the node at `at`. The caller fills it, or writes the node anew at `at`.
    fn window(&mut self, at: At, size: usize) -> &mut [u8];

    /// The output, to which the first items of a sequence that was just opened are to be appended,
    /// in place of calls of [`Sink::part`]. [`PackedSink::appended`] follows.
    fn tail(&mut self, open: &Open) -> &mut Vec<u8>;

    /// The open sequence now has `len` items.
    fn appended(&mut self, open: &mut Open, len: usize);
}

impl<At, Open> PackedSink<At, Open> for Infallible {
    fn window(&mut self, _: At, _: usize) -> &mut [u8] {
        match *self {}
    }

    fn tail(&mut self, _: &Open) -> &mut Vec<u8> {
        match *self {}
    }

    fn appended(&mut self, _: &mut Open, _: usize) {}
}

/// The serde call behind a dynamic map or string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    /// Before a map with string keys.
    Struct(&'static str),
    /// Before the variant's name as a string. Holds the enum's name.
    UnitVariant(&'static str),
    /// Before a map of one entry, from the variant's name (held here too) to the payload.
    NewtypeVariant(&'static str),
    /// Likewise, and the payload is a sequence.
    TupleVariant(&'static str),
    /// Likewise, and the payload is a map with string keys, which has no label of its own.
    StructVariant(&'static str),
}
