//! Fits leaves, options and pointers to a node.

use super::Writer;
use super::compound::Compound;
use crate::base::plain::{PlainItem, PlainVec};
use crate::base::{Prim, Scalar};
use crate::codec::tape::Deferred;
use crate::pointer::faults::{CYCLE, LIVE_WEAK, LOST_IDENTITY};
use crate::pointer::writing;
use crate::schema::{Choice, Id, Kind, Packed, Tag};
use crate::wire::{Label, PackedSink, Place, Sink};
use crate::{Error, Result};
use core::fmt::Display;

impl<S: Sink> Writer<'_, S> {
    #[cold]
    pub(super) fn misfit(&self, id: Id, found: impl Display) -> Error {
        let cure = match S::ADVISES_DYNAMIC {
            true => "make this position dynamic with `#[serde(with = \"polywire::dynamic\")]`",
            false => "make them agree, or copy the value into a type with plain derives",
        };
        Error::mismatch(format_args!(
            "the value is {found}, but the schema has {}; if the type's `Serialize` and `Deserialize` differ, {cure}",
            self.nodes[id].describe()
        ))
    }

    pub(super) fn label(&mut self, place: Place<S::At>, label: Label) -> Result<Place<S::At>> {
        Ok(Place { at: self.sink.label(place.at, label)?, ..place })
    }

    /// Steps into the options and pointers that the schema has and the value lacks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn peel(&mut self, place: Place<S::At>) -> Result<Place<S::At>> {
        let is_wrapped = matches!(self.nodes[place.id].kind, Kind::Option | Kind::Shared);
        if is_wrapped { self.peel_slow(place) } else { Ok(place) }
    }

    fn peel_slow(&mut self, mut place: Place<S::At>) -> Result<Place<S::At>> {
        loop {
            place = match self.nodes[place.id].kind {
                Kind::Option => self.some(place)?,
                Kind::Shared => self.new_object(place)?,
                _ => return Ok(place),
            };
        }
    }

    pub(super) fn new_object(&mut self, place: Place<S::At>) -> Result<Place<S::At>> {
        let target = self.shared(place, None)?;
        Ok(target.expect("an object without an identity is new"))
    }

    #[inline]
    pub(super) fn scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        match self.nodes[place.id].kind {
            Kind::Prim(prim) if prim == value.prim() => self.sink.scalar(place.at, place.id, value),
            Kind::Dynamic => self.dynamic_scalar(place, value),
            _ => self.coerce_scalar(place, value),
        }
    }

    #[inline(never)]
    fn coerce_scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        let place = self.peel(place)?;
        let fitted = match (self.nodes[place.id].kind, value.as_char()) {
            (Kind::Prim(prim), _) => value.convert(prim),
            (Kind::String, Some(letter)) => {
                return self.text(place, letter.encode_utf8(&mut [0; 4]));
            }
            (Kind::Dynamic, _) => return self.rare_scalar(place, value),
            _ => None,
        };
        match fitted {
            Some(value) => self.sink.scalar(place.at, place.id, value),
            None => Err(self.misfit(place.id, format_args!("the {} {value}", value.prim().name()))),
        }
    }

    #[inline]
    pub(super) fn text(&mut self, place: Place<S::At>, value: &str) -> Result<()> {
        match self.nodes[place.id].kind {
            Kind::String => self.sink.text(place.at, place.id, value),
            Kind::Dynamic => self.dynamic_text(place, value),
            _ => self.coerce_text(place, value),
        }
    }

    #[inline(never)]
    fn coerce_text(&mut self, place: Place<S::At>, value: &str) -> Result<()> {
        let place = self.peel(place)?;
        match self.nodes[place.id].kind {
            Kind::String | Kind::Dynamic => self.text(place, value),
            Kind::Prim(Prim::Char) => match value.parse::<char>() {
                Ok(letter) => self.scalar(place, letter.into()),
                Err(_) => Err(self.misfit(place.id, "a string")),
            },
            Kind::Enum => self.variant_called(place, value).and_then(|payload| self.unit(payload)),
            _ => Err(self.misfit(place.id, "a string")),
        }
    }

    #[inline]
    pub(super) fn bytes(&mut self, place: Place<S::At>, value: &[u8]) -> Result<()> {
        let node = &self.nodes[place.id];
        if node.kind == Kind::Bytes && node.annotations.is_empty() {
            return self.sink.bytes(place.at, place.id, value);
        }
        self.coerce_bytes(place, value)
    }

    #[inline(never)]
    fn coerce_bytes(&mut self, place: Place<S::At>, value: &[u8]) -> Result<()> {
        let place = self.peel(place)?;
        let node = &self.nodes[place.id];
        match node.kind {
            Kind::Bytes => {
                node.check_length(value)?;
                self.sink.bytes(place.at, place.id, value)
            }
            Kind::Dynamic => {
                self.tag(place, Tag::Bytes).and_then(|payload| self.bytes(payload, value))
            }
            Kind::Seq | Kind::Array(_) | Kind::Tuple => {
                let whole = PlainVec { item: PlainItem::Number(Prim::U8), bytes: value };
                if self.plain_vec(place.at, place.id, whole)? {
                    return Ok(());
                }
                let mut items = Compound::items(self, place, Some(value.len()))?;
                value.iter().try_for_each(|byte| items.item(self, &byte))?;
                items.end(self)
            }
            _ => Err(self.misfit(place.id, "bytes")),
        }
    }

    #[inline]
    pub(super) fn unit(&mut self, place: Place<S::At>) -> Result<()> {
        match self.nodes[place.id].kind {
            Kind::Unit => self.sink.unit(place.at, place.id),
            Kind::Dynamic => self.bare_tag(place, Tag::Unit),
            _ => self.nothing(place, Tag::Unit),
        }
    }

    #[inline]
    pub(super) fn none(&mut self, place: Place<S::At>) -> Result<()> {
        match self.nodes[place.id].kind {
            Kind::Option => self.sink.none(place.at, place.id),
            _ => self.nothing(place, Tag::None),
        }
    }

    /// Writes a unit or a `None`, which stand for each other.
    #[inline(never)]
    fn nothing(&mut self, place: Place<S::At>, tag: Tag) -> Result<()> {
        let node = &self.nodes[place.id];
        match node.kind {
            Kind::Unit => self.sink.unit(place.at, place.id),
            Kind::Option | Kind::Weak => self.sink.none(place.at, place.id),
            Kind::Dynamic => self.bare_tag(place, tag),
            Kind::Shared => self.new_object(place).and_then(|target| self.nothing(target, tag)),
            Kind::Enum if node.is_option_like() => {
                self.choose(place, Choice::of(0)).and_then(|payload| self.unit(payload))
            }
            Kind::Tuple | Kind::Struct if node.parts.is_empty() => {
                Compound::items(self, place, Some(0))?.end(self)
            }
            _ => Err(self.misfit(place.id, if tag == Tag::None { "`None`" } else { "a unit" })),
        }
    }

    #[inline]
    pub(super) fn some(&mut self, place: Place<S::At>) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        if node.kind != Kind::Option {
            return self.coerce_some(place);
        }
        let at = self.sink.some(place.at, place.id)?;
        self.enter(place.depth, at, node.inner())
    }

    /// Whether the type reads a single option here. If it writes two, the outer one only says that
    /// the field is there, and `Some(None)` is written as `None`.
    pub(super) fn reads_one_level(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        self.recipe.rules.own_schema && node.kind == Kind::Option && {
            let inner = &self.nodes[node.inner()];
            !matches!(inner.kind, Kind::Option | Kind::Shared | Kind::Weak)
                && !inner.is_option_like()
        }
    }

    #[inline(never)]
    fn coerce_some(&mut self, place: Place<S::At>) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        match node.kind {
            Kind::Dynamic => self.tag(place, Tag::Some),
            Kind::Shared => self.new_object(place).and_then(|target| self.some(target)),
            Kind::Enum if node.is_option_like() => self.choose(place, Choice::of(1)),
            _ => place.again(),
        }
    }

    /// A `Shared`: the place of its target, unless that is written already.
    pub(in crate::codec) fn shared(
        &mut self,
        mut place: Place<S::At>,
        identity: Option<u64>,
    ) -> Result<Option<Place<S::At>>> {
        while self.nodes[place.id].kind == Kind::Option
            && self.nodes[self.nodes[place.id].inner()].kind == Kind::Shared
        {
            place = self.some(place)?;
        }
        let node = &self.nodes[place.id];
        match node.kind {
            Kind::Shared => {}
            Kind::Dynamic if self.recipe.rules.identity => {
                return Err(Error::unsupported(LOST_IDENTITY));
            }
            _ => return place.again().map(Some),
        }
        if self.recipe.rules.identity && identity.is_some_and(writing::is_inside) {
            if !self.recipe.rules.allows_cycles {
                return Err(Error::unsupported(CYCLE));
            }
            self.defers(Deferred::Cycle, place.id, 0);
        }
        let object = if self.recipe.rules.identity { self.numbering.shared(identity) } else { 0 };
        let target = self.sink.shared(place.at, place.id, object)?;
        target.map(|at| self.enter(place.depth, at, node.inner())).transpose()
    }

    pub(in crate::codec) fn live_weak(
        &mut self,
        at: S::At,
        id: Id,
        identity: Option<u64>,
    ) -> Result<()> {
        match (self.nodes[id].kind, identity) {
            _ if !self.recipe.rules.identity => Err(Error::unsupported(LIVE_WEAK)),
            (Kind::Weak, Some(identity)) => {
                self.sink.weak(at, id, self.numbering.weak(identity, id))
            }
            (Kind::Weak | Kind::Dynamic, _) => Err(Error::unsupported(LOST_IDENTITY)),
            _ => Err(self.misfit(id, "a live `Weak`")),
        }
    }

    /// Writes a whole `Vec` and returns true, if the node is a sequence of just such items.
    pub(in crate::codec) fn plain_vec(
        &mut self,
        at: S::At,
        id: Id,
        items: PlainVec<'_>,
    ) -> Result<bool> {
        let node = &self.nodes[id];
        let fits = node.kind == Kind::Seq
            && self.nodes[node.inner()].facts.packed == Some(Packed::plain(items.item))
            && (S::PACKED || items.item != PlainItem::Hash);
        if !fits {
            return Ok(false);
        }
        self.defers(Deferred::Ordered, id, 0);
        let bytes = items.bytes;
        match items.item {
            _ if S::PACKED => self.packed_items(at, id, items.len(), bytes),
            PlainItem::Number(Prim::U8) => self.numbers(at, id, bytes, u8::from_le_bytes),
            PlainItem::Number(Prim::U32) => self.numbers(at, id, bytes, u32::from_le_bytes),
            PlainItem::Number(Prim::U64) => self.numbers(at, id, bytes, u64::from_le_bytes),
            PlainItem::Number(Prim::I64) => self.numbers(at, id, bytes, i64::from_le_bytes),
            PlainItem::Number(Prim::F32) => self.numbers(at, id, bytes, f32::from_le_bytes),
            PlainItem::Number(Prim::F64) => self.numbers(at, id, bytes, f64::from_le_bytes),
            _ => return Ok(false),
        }
        .map(|()| true)
    }

    /// Writes a sequence of `len` packed items, to a sink that is [`Sink::PACKED`].
    #[inline]
    pub(in crate::codec) fn packed_items(
        &mut self,
        at: S::At,
        id: Id,
        len: usize,
        bytes: &[u8],
    ) -> Result<()> {
        let mut open = self.sink.open_items(at, id, Some(len))?;
        let sink = self.sink.packed().expect("the sink is packed");
        sink.tail(&open).extend_from_slice(bytes);
        sink.appended(&mut open, len);
        self.sink.close_items(open, len)
    }

    fn numbers<T: Into<Scalar>, const N: usize>(
        &mut self,
        at: S::At,
        id: Id,
        bytes: &[u8],
        load: impl Fn([u8; N]) -> T,
    ) -> Result<()> {
        let (numbers, item) = (bytes.as_chunks().0, self.nodes[id].inner());
        let mut open = self.sink.open_items(at, id, Some(numbers.len()))?;
        for (index, &number) in numbers.iter().enumerate() {
            let at = self.sink.item_at(&mut open, index);
            at.and_then(|at| self.sink.scalar(at, item, load(number).into()))
                .map_err(|error| error.in_item(index))?;
        }
        self.sink.close_items(open, numbers.len())
    }
}
