//! Reads a file's value without keeping it, and tells a listener of each part as JSON shows it.

use super::print::Atom;
use super::{TOO_DEEP, dotnet, scalar};
use crate::args::LimitArgs;
use crate::codec::Source;
use crate::nodes::{NodeExt, Typed, typed};
use crate::text::Hex;
use crate::types::Type;
use polywire::Value;
use polywire::reflect::Kind;
use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use std::fmt;
use std::ops::ControlFlow;

pub enum Event<'a> {
    /// With the name of its type, if it is shown in a tag.
    Leaf(Option<&'static str>, Atom<'a>),
    /// This and the next two last until their [`Event::End`].
    Some {
        needs_tag: bool,
    },
    Array,
    /// Keys and values in turn. Those of a struct or a variant are named.
    Map {
        is_named: bool,
    },
    End,
}

/// A file, and what decides how its value is shown.
pub struct Events<'a> {
    pub source: &'a Source,
    pub root: Typed<'a>,
    /// Whether a value without a static type keeps its own in a tag.
    pub exact: bool,
    /// Whether C#'s `decimal` and `Guid` are shown as text, in place of their bits.
    pub readable: bool,
    pub nesting: usize,
}

impl<'a> Events<'a> {
    /// Neither exact nor readable.
    pub fn new(source: &'a Source, ty: Option<&'a Type>, limits: &LimitArgs) -> Self {
        let root = ty.and_then(|ty| typed(ty.schema.root()));
        Events { source, root, exact: false, readable: false, nesting: limits.nesting() }
    }

    /// Reads the whole value, unless `listen` breaks off, which is no error.
    pub fn each(
        &self,
        listen: &mut dyn FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> polywire::Result<()> {
        let mut is_over = false;
        let mut listen = |event: Event<'_>| {
            is_over = listen(event).is_break();
            !is_over
        };
        let mut listener = Listener { events: self, listen: &mut listen };
        let root =
            Part { listener: &mut listener, node: self.root, nesting: self.nesting, owner: None };
        match self.source.read(&self.source.bytes, root).map(drop) {
            Err(error) if !is_over => Err(error),
            _ => Ok(()),
        }
    }
}

struct Listener<'a> {
    events: &'a Events<'a>,
    /// Gives whether to go on.
    listen: &'a mut dyn FnMut(Event<'_>) -> bool,
}

/// One value. If it is the name of a part of `owner`, it gives that part's node.
struct Part<'l, 'a> {
    listener: &'l mut Listener<'a>,
    node: Typed<'a>,
    nesting: usize,
    owner: Typed<'a>,
}

impl<'a> Part<'_, 'a> {
    fn inner(&mut self, node: Typed<'a>) -> Part<'_, 'a> {
        Part { listener: self.listener, node, nesting: self.nesting, owner: None }
    }

    fn tell<E: Error>(&mut self, event: Event<'_>) -> Result<Typed<'a>, E> {
        if (self.listener.listen)(event) { Ok(None) } else { Err(E::custom("stopped")) }
    }

    fn scalar<E: Error>(mut self, value: &Value) -> Result<Typed<'a>, E> {
        if self.listener.events.readable
            && let Some(text) = self.node.and_then(|node| dotnet::show(node, value))
        {
            return self.tell(Event::Leaf(None, Atom::Text(&text)));
        }
        let scalar = scalar::show(value).expect("a number or a char");
        let is_typed = self.node.is_some();
        match scalar.bare.filter(|_| !is_typed && !self.listener.events.exact) {
            Some(bare) => self.tell(Event::Leaf(None, Atom::of(&bare))),
            None => {
                self.tell(Event::Leaf((!is_typed).then_some(scalar.kind), Atom::of(&scalar.typed)))
            }
        }
    }

    /// `needs_tag` counts only where there is no static type.
    fn leaf<E: Error>(
        mut self,
        kind: &'static str,
        needs_tag: bool,
        atom: Atom<'_>,
    ) -> Result<Typed<'a>, E> {
        self.tell(Event::Leaf((needs_tag && self.node.is_none()).then_some(kind), atom))
    }
}

impl<'de, 'a> DeserializeSeed<'de> for Part<'_, 'a> {
    type Value = Typed<'a>;

    fn deserialize<D: Deserializer<'de>>(mut self, input: D) -> Result<Typed<'a>, D::Error> {
        loop {
            self.nesting = self.nesting.checked_sub(1).ok_or_else(|| Error::custom(TOO_DEEP))?;
            match self.node {
                Some(node) if node.kind() == Kind::Shared => self.node = node.inner(),
                _ => return input.deserialize_any(self),
            }
        }
    }
}

macro_rules! visit_scalars {
    ($($visit:ident($ty:ty))*) => {$(
        fn $visit<E: Error>(self, value: $ty) -> Result<Typed<'a>, E> {
            self.scalar(&value.into())
        }
    )*};
}

impl<'de, 'a> Visitor<'de> for Part<'_, 'a> {
    type Value = Typed<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    visit_scalars! {
        visit_u8(u8) visit_u16(u16) visit_u32(u32) visit_u64(u64) visit_u128(u128)
        visit_i8(i8) visit_i16(i16) visit_i32(i32) visit_i64(i64) visit_i128(i128)
        visit_f32(f32) visit_f64(f64) visit_char(char)
    }

    fn visit_bool<E: Error>(mut self, value: bool) -> Result<Typed<'a>, E> {
        self.tell(Event::Leaf(None, Atom::Other(&value.into())))
    }

    fn visit_str<E: Error>(mut self, text: &str) -> Result<Typed<'a>, E> {
        self.tell(Event::Leaf(None, Atom::Text(text)))?;
        Ok(self.owner.and_then(|owner| owner.find(text)).and_then(|part| typed(part.node())))
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Typed<'a>, E> {
        self.leaf("bytes", true, Atom::Hex(Hex(bytes)))
    }

    fn visit_unit<E: Error>(self) -> Result<Typed<'a>, E> {
        let Events { exact, source, .. } = *self.listener.events;
        self.leaf("unit", exact || source.format.null() != Value::Unit, Atom::Null)
    }

    fn visit_none<E: Error>(self) -> Result<Typed<'a>, E> {
        let exact = self.listener.events.exact;
        self.leaf("none", exact, Atom::Null)
    }

    fn visit_some<D: Deserializer<'de>>(mut self, input: D) -> Result<Typed<'a>, D::Error> {
        let node = self.node;
        self.tell(Event::Some { needs_tag: node.is_none() && self.listener.events.exact })?;
        self.inner(node.and_then(NodeExt::inner)).deserialize(input)?;
        self.tell(Event::End)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Typed<'a>, A::Error> {
        let (node, mut index) = (self.node, 0);
        self.tell(Event::Array)?;
        while items.next_element_seed(self.inner(node.and_then(|n| n.item(index))))?.is_some() {
            index += 1;
        }
        self.tell(Event::End)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Typed<'a>, A::Error> {
        let node = self.node;
        let owner = node.filter(|node| node.kind() != Kind::Map);
        let entry = node.filter(|_| owner.is_none()).and_then(NodeExt::inner);
        let [key, value] = [0, 1].map(|index| entry?.item(index));
        self.tell(Event::Map { is_named: owner.is_some() })?;
        while let Some(named) = entries.next_key_seed(Part { owner, ..self.inner(key) })? {
            entries.next_value_seed(self.inner(named.or(value)))?;
        }
        self.tell(Event::End)
    }
}
