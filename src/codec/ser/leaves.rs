//! Fits everything but compounds to a node: leaves, options, pointers and the choice of a variant.

use super::Writer;
use super::compound::Compound;
use crate::base::{Prim, Scalar};
use crate::pointer::faults::{CYCLE, LIVE_WEAK, LOST_IDENTITY};
use crate::pointer::writing;
use crate::schema::{Choice, Form, Id, Kind, Tag};
use crate::wire::Place;
use crate::wire::{Deferred, Label, Sink};
use crate::{Error, Result};
use std::fmt::Display;

/// A variant, as serde gives it.
#[derive(Clone, Copy)]
pub(super) struct Named {
    pub of: &'static str,
    pub index: u32,
    pub name: &'static str,
    pub form: Form,
}

/// Where a variant's payload goes, and what to do after it.
pub(super) struct Chosen<S: Sink> {
    pub payload: Place<S::At>,
    /// The entry and the map that hold the payload in a dynamic position.
    pub around: Option<[S::Open; 2]>,
}

impl<S: Sink> Writer<'_, S> {
    #[cold]
    pub(super) fn misfit(&self, id: Id, found: impl Display) -> Error {
        Error::mismatch(format_args!(
            "the value is {found}, but the schema has {}; if the type's `Serialize` and `Deserialize` differ, make this \
             position dynamic with `#[serde(with = \"polywire::dynamic\")]`",
            self.nodes[id].describe()
        ))
    }

    /// Chooses what a dynamic position holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag(&mut self, place: Place<S::At>, tag: Tag) -> Result<Place<S::At>> {
        let at = self.sink.variant(place.at, place.id, Choice::of(tag.index()))?;
        place.payload(at, tag, self.nodes, self.limits)
    }

    pub(super) fn bare_tag(&mut self, place: Place<S::At>, tag: Tag) -> Result<()> {
        let payload = self.tag(place, tag)?;
        self.sink.unit(payload.at, payload.id)
    }

    pub(super) fn label(&mut self, place: Place<S::At>, label: Label) -> Result<Place<S::At>> {
        Ok(Place { at: self.sink.label(place.at, label)?, ..place })
    }

    /// Steps into the options and pointers that the schema has and the value lacks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn peel(&mut self, mut place: Place<S::At>) -> Result<Place<S::At>> {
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        if self.nodes[place.id].kind == Kind::Prim(value.prim()) {
            return self.sink.scalar(place.at, place.id, value);
        }
        place.out_of_line(move |place| self.other_scalar(place, value))
    }

    #[inline(never)]
    fn other_scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        let mut place = self.peel(place)?;
        let fitted = match (self.nodes[place.id].kind, value.as_char()) {
            (Kind::Prim(prim), _) => value.convert(prim),
            (Kind::String, Some(letter)) => {
                return self.text(place, letter.encode_utf8(&mut [0; 4]));
            }
            (Kind::Dynamic, _) => {
                place = self.tag(place, Tag::Prim(value.prim()))?;
                Some(value)
            }
            _ => None,
        };
        match fitted {
            Some(value) => self.sink.scalar(place.at, place.id, value),
            None => Err(self.misfit(place.id, format_args!("the {} {value}", value.prim().name()))),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn text(&mut self, place: Place<S::At>, value: &str) -> Result<()> {
        if self.nodes[place.id].kind == Kind::String {
            return self.sink.text(place.at, place.id, value);
        }
        place.out_of_line(move |place| self.other_text(place, value))
    }

    #[inline(never)]
    fn other_text(&mut self, place: Place<S::At>, value: &str) -> Result<()> {
        let place = self.peel(place)?;
        match self.nodes[place.id].kind {
            Kind::String => self.text(place, value),
            Kind::Dynamic => {
                self.tag(place, Tag::String).and_then(|payload| self.text(payload, value))
            }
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
        self.other_bytes(place, value)
    }

    #[inline(never)]
    fn other_bytes(&mut self, place: Place<S::At>, value: &[u8]) -> Result<()> {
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
            Kind::Seq if self.holds_run_of::<u8>(place.id) => self.plain_run(place, value),
            Kind::Seq | Kind::Array(_) | Kind::Tuple => {
                let mut items = Compound::items(self, place, Some(value.len()))?;
                value.iter().try_for_each(|byte| items.item(self, byte))?;
                items.end(self)
            }
            _ => Err(self.misfit(place.id, "bytes")),
        }
    }

    #[inline]
    pub(super) fn unit(&mut self, place: Place<S::At>) -> Result<()> {
        match self.nodes[place.id].kind {
            Kind::Unit => self.sink.unit(place.at, place.id),
            _ => self.nothing(place, Tag::Unit),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn none(&mut self, place: Place<S::At>) -> Result<()> {
        match self.nodes[place.id].kind {
            Kind::Option => self.sink.none(place.at, place.id),
            _ => place.out_of_line(move |place| self.nothing(place, Tag::None)),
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn some(&mut self, place: Place<S::At>) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        if node.kind != Kind::Option {
            // The result comes back in pieces too.
            let Place { at, id, depth } = place.out_of_line(move |place| self.other_some(place))?;
            return Ok(Place { at, id, depth });
        }
        let at = self.sink.some(place.at, place.id)?;
        self.enter(place.depth, at, node.inner())
    }

    /// Whether the type reads a single option here. If it writes two, the outer one only says that
    /// the field is there, and `Some(None)` is written as `None`.
    pub(super) fn reads_one_level(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        self.rules.own_schema && node.kind == Kind::Option && {
            let inner = &self.nodes[node.inner()];
            !matches!(inner.kind, Kind::Option | Kind::Shared | Kind::Weak)
                && !inner.is_option_like()
        }
    }

    #[inline(never)]
    fn other_some(&mut self, place: Place<S::At>) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        match node.kind {
            Kind::Dynamic => self.tag(place, Tag::Some),
            Kind::Shared => self.new_object(place).and_then(|target| self.some(target)),
            Kind::Enum if node.is_option_like() => self.choose(place, Choice::of(1)),
            _ => place.again(),
        }
    }

    /// A `Shared`: the place of its target, unless that is written already.
    pub(super) fn shared(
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
            Kind::Dynamic if self.rules.identity => return Err(Error::unsupported(LOST_IDENTITY)),
            _ => return place.again().map(Some),
        }
        if self.rules.identity && identity.is_some_and(writing::is_inside) {
            if !self.rules.allows_cycles {
                return Err(Error::unsupported(CYCLE));
            }
            self.sink.defer(Deferred::Cycle, place.id, 0);
        }
        let object = if self.rules.identity { self.numbering.shared(identity) } else { 0 };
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
            _ if !self.rules.identity => Err(Error::unsupported(LIVE_WEAK)),
            (Kind::Weak, Some(identity)) => {
                self.sink.weak(at, id, self.numbering.weak(identity, id))
            }
            (Kind::Weak | Kind::Dynamic, _) => Err(Error::unsupported(LOST_IDENTITY)),
            _ => Err(self.misfit(id, "a live `Weak`")),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn choose(&mut self, place: Place<S::At>, choice: Choice) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        let at = self.sink.variant(place.at, place.id, choice)?;
        self.enter(place.depth, at, node.parts[choice.index].node)
    }

    pub(super) fn variant_called(
        &mut self,
        place: Place<S::At>,
        name: &str,
    ) -> Result<Place<S::At>> {
        match self.nodes[place.id].find(name) {
            Some(choice) => self.choose(place, choice),
            None => Err(self.nodes[place.id].no_variant(name)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unit_variant(&mut self, place: Place<S::At>, variant: Named) -> Result<()> {
        let payload = match self.expected_variant(place.id, variant) {
            Some(choice) => self.choose(place, choice)?,
            None => return self.other_unit_variant(place, variant),
        };
        self.unit(payload)
    }

    #[inline(never)]
    fn other_unit_variant(&mut self, place: Place<S::At>, variant: Named) -> Result<()> {
        let place = self.peel(place)?;
        match self.nodes[place.id].kind {
            Kind::Dynamic => self
                .label(place, Label::UnitVariant(variant.of))
                .and_then(|at| self.text(at, variant.name)),
            Kind::String => self.text(place, variant.name),
            _ => self.other_variant(place, variant).and_then(|chosen| self.unit(chosen.payload)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn expected_variant(&self, id: Id, variant: Named) -> Option<Choice> {
        let (node, index) = (&self.nodes[id], variant.index as usize);
        (node.kind == Kind::Enum && node.parts.get(index)?.name == variant.name)
            .then(|| Choice::of(index))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn variant(&mut self, place: Place<S::At>, variant: Named) -> Result<Chosen<S>> {
        match self.expected_variant(place.id, variant) {
            Some(choice) => Ok(Chosen { payload: self.choose(place, choice)?, around: None }),
            None => self.other_variant(place, variant),
        }
    }

    #[inline(never)]
    fn other_variant(&mut self, place: Place<S::At>, variant: Named) -> Result<Chosen<S>> {
        let place = self.peel(place)?;
        let node = &self.nodes[place.id];
        let choice = match node.kind {
            Kind::Dynamic => return self.dynamic_variant(place, variant),
            Kind::Enum => node.find(variant.name).or_else(|| node.numbered(variant.index as usize)),
            _ => return Err(self.misfit(place.id, format_args!("the variant `{}`", variant.name))),
        };
        let choice = match (choice, node.parts.get(variant.index as usize)) {
            (Some(choice), _) => choice,
            // Either the name differs on reading, or the variant is not read at all.
            (None, Some(part)) if part.form == variant.form && self.rules.own_schema => {
                self.trust_index(place.id, variant.index as usize)
                    .map_err(|error| error.in_field(variant.name))?;
                Choice::of(variant.index as usize)
            }
            (None, _) => return Err(node.no_variant(variant.name)),
        };
        Ok(Chosen { payload: self.choose(place, choice)?, around: None })
    }

    /// Starts a map of one entry, from the variant's name to its payload.
    fn dynamic_variant(&mut self, place: Place<S::At>, variant: Named) -> Result<Chosen<S>> {
        let label = match variant.form {
            Form::Tuple => Label::TupleVariant(variant.name),
            Form::Struct => Label::StructVariant(variant.name),
            Form::Unit | Form::Newtype => Label::NewtypeVariant(variant.name),
        };
        let place = self.label(place, label)?;
        let place = self.tag(place, Tag::Map)?;
        let mut map = self.sink.open(place.at, place.id, Some(1))?;
        let (mut entry, key) = self.open_entry(&mut map, place.id, place.depth, 0)?;
        self.text(key, variant.name)?;
        let payload = self.entry_value(&mut entry, place.id, place.depth)?;
        Ok(Chosen { payload, around: Some([entry, map]) })
    }

    pub(super) fn close_around(&mut self, [entry, map]: [S::Open; 2]) -> Result<()> {
        self.sink.close(entry, 2)?;
        self.sink.close(map, 1)
    }
}
