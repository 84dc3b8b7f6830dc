//! The graph that a schema is made of: one node per type, and one part per place that holds one.

use super::{Form, Packed};
use crate::base::Prim;
use crate::base::escape::Short;
use crate::base::prelude::*;
use crate::{Error, ErrorCode, Result};
use alloc::borrow::Cow;

pub(crate) type Name = Cow<'static, str>;

/// A node's place in its schema. Formats index their layouts by it.
pub(crate) type Id = usize;

/// What a node is. Newtypes have no kind of their own: see [`Node::alias`] and [`Node::annotations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// `()`, a unit struct (which has a name), or the payload of a unit variant.
    Unit,
    Prim(Prim),
    String,
    Bytes,
    /// One part.
    Option,
    /// One part.
    Seq,
    /// One part, this many times. The length is never 0: such an array is an empty tuple.
    Array(usize),
    /// A tuple, a tuple struct (which has a name), or the payload of a tuple variant.
    Tuple,
    /// A struct, or (without a name) the payload of a struct variant or the entry of a map.
    Struct,
    /// One part, the entry: a struct of `key` and `value`.
    Map,
    /// One part per variant.
    Enum,
    /// An enum with one variant per [`Tag`](super::Tag), in that order.
    Dynamic,
    /// One part, the target.
    Shared,
    /// One part, the target. Formats without identity lay it out as an option.
    Weak,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub kind: Kind,
    /// The serde name of a struct, tuple struct, unit struct or enum. Empty for the others.
    pub name: Name,
    /// The name of the outermost newtype around a nameless type, or empty.
    pub alias: Name,
    pub parts: Vec<Part>,
    /// What wrapper types say about this node, innermost first.
    pub annotations: Vec<Annotation>,
    /// Whether the visitor takes fields by position, or variants by index, as a derived one does.
    pub indexed: bool,
    /// Whether the visitor refuses a field that it does not know, as under `deny_unknown_fields`.
    pub closed: bool,
    /// Every name of every part in order, if there are too many to go through.
    pub by_name: Box<[Choice]>,
    /// Worked out by [`Schema::new`](super::Schema::new).
    pub facts: Facts,
}

/// A field, element, variant or target.
#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) struct Part {
    /// Empty for elements and targets.
    pub name: Name,
    /// Other names that mean the same. serde does not tell which name of a variant is the real one.
    pub aliases: Vec<Name>,
    pub node: Id,
    /// How a variant was declared. Its payload is then a unit, any node, a nameless tuple or a
    /// nameless struct. Other parts have [`Form::Newtype`].
    pub form: Form,
}

/// What serde cannot say about a type, such as a list's limit. A format ignores tags it does not know.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Annotation {
    pub tag: Name,
    pub args: Vec<u64>,
}

impl Annotation {
    /// On bytes: there are always `args[0]` of them.
    pub const LENGTH: &str = "Length";
    /// On bytes of a fixed length: they are an unsigned integer, most significant byte first.
    pub const BIG_ENDIAN: &str = "BigEndian";
    /// Beside [`Annotation::BIG_ENDIAN`]: a `with` module reads them, so their order is only assumed.
    pub const CUSTOM_ORDER: &str = "CustomOrder";

    pub fn new(tag: &'static str, args: impl Into<Vec<u64>>) -> Self {
        Annotation { tag: tag.into(), args: args.into() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Facts {
    /// Entering this node is one turn round a recursive type. Every cycle of the graph has one.
    pub is_recursion_point: bool,
    /// Set if the node's bytes can be its leaves end to end. The size may be 0.
    pub packed: Option<Packed>,
    /// Whether types nest so deep from here, or without end, that the stack needs watching.
    pub is_deep: bool,
    /// False for a struct or an enum whose visitor, or that of a struct variant, needs names.
    pub is_read_by_position: bool,
    /// Whether each field and variant here has one name, which is no number.
    pub has_plain_names: bool,
    /// Whether some part is a dynamic position.
    pub has_dynamic_part: bool,
    /// How many parts the nodes before this one have.
    pub first_part: usize,
}

impl Node {
    pub fn new(kind: Kind, parts: Vec<Part>) -> Self {
        Node {
            kind,
            name: Name::default(),
            alias: Name::default(),
            parts,
            annotations: Vec::new(),
            indexed: false,
            closed: false,
            by_name: Box::default(),
            facts: Facts::default(),
        }
    }

    pub fn leaf(kind: Kind) -> Self {
        Self::new(kind, Vec::new())
    }

    /// A node of one of the kinds that have a single part.
    pub fn around(kind: Kind, inner: Id) -> Self {
        Self::new(kind, vec![Part::new("", inner)])
    }

    /// The entry of a map.
    pub fn entry(key: Id, value: Id) -> Self {
        Self::new(Kind::Struct, vec![Part::new("key", key), Part::new("value", value)])
    }

    pub fn named(mut self, name: impl Into<Name>) -> Self {
        self.name = name.into();
        self
    }

    pub fn annotated(mut self, annotation: Annotation) -> Self {
        self.annotations.push(annotation);
        self
    }

    /// The single part of an option, sequence, array, map or pointer.
    #[inline]
    pub fn inner(&self) -> Id {
        self.parts[0].node
    }

    /// The arguments of the outermost annotation with this tag.
    pub fn annotation(&self, tag: &str) -> Option<&[u64]> {
        self.annotations
            .iter()
            .rfind(|annotation| annotation.tag == tag)
            .map(|annotation| &annotation.args[..])
    }

    /// The name or, failing that, the alias.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.alias } else { &self.name }
    }

    /// The part that goes by `name`, and which of its names that is.
    pub fn find(&self, name: &str) -> Option<Choice> {
        if !self.by_name.is_empty() {
            let first = self.by_name.partition_point(|&choice| self.spelled(choice) < name);
            return self.by_name.get(first).copied().filter(|&choice| self.spelled(choice) == name);
        }
        self.parts.iter().enumerate().find_map(|(index, part)| {
            let spelling = part.names().position(|known| known == name)?;
            Some(Choice { index, spelling })
        })
    }

    fn spelled(&self, choice: Choice) -> &str {
        self.parts[choice.index].spelled(choice.spelling)
    }

    /// Makes [`Node::find`] fast. Of two parts with one name it still finds the first.
    pub(super) fn sort_names(&mut self) {
        const FEW: usize = 16;
        let mut names = Vec::new();
        if matches!(self.kind, Kind::Struct | Kind::Enum) && self.parts.len() > FEW {
            for (index, part) in self.parts.iter().enumerate() {
                names.extend((0..=part.aliases.len()).map(|spelling| Choice { index, spelling }));
            }
        }
        names.sort_by_key(|&choice| self.spelled(choice));
        self.by_name = names.into();
    }

    /// The part for a field that a file calls `name`, or `None` if that field is to be passed over.
    pub fn field(&self, name: &str) -> Result<Option<Choice>> {
        match self.find(name) {
            None if self.closed => Err(self.no_field(name)),
            found => Ok(found),
        }
    }

    /// Variant number `index`, if the variants are known only by numbers, as those of a parsed union are.
    pub fn numbered(&self, index: usize) -> Option<Choice> {
        self.parts
            .get(index)
            .filter(|part| part.name.parse::<u8>().is_ok())
            .map(|_| Choice::of(index))
    }

    /// Holds bytes to the node's [fixed length](Annotation::LENGTH), if it has one.
    pub fn check_length(&self, bytes: &[u8]) -> Result<()> {
        match self.annotation(Annotation::LENGTH) {
            Some(&[len]) if len != bytes.len() as u64 => Err(Error::mismatch(format_args!(
                "there are {} bytes, but the schema has {len}",
                bytes.len()
            ))),
            _ => Ok(()),
        }
    }

    #[cold]
    pub fn no_variant(&self, name: &str) -> Error {
        Error::mismatch(format_args!("{} has no variant `{name}`", self.describe()))
    }

    #[cold]
    pub fn no_field(&self, name: &str) -> Error {
        Error::mismatch(format_args!("{} has no field `{}`", self.describe(), Short(name)))
    }

    #[cold]
    pub fn field_twice(&self, index: usize) -> Error {
        Error::mismatch(format_args!("the field `{}` comes twice", Short(&self.parts[index].name)))
            .with_code(ErrorCode::DuplicateField)
    }

    /// A few words for an error message.
    #[cold]
    pub fn describe(&self) -> String {
        let kind = match self.kind {
            Kind::Prim(prim) => return format!("`{}`", prim.name()),
            Kind::Array(len) => return format!("an array of {len}"),
            _ if !self.name.is_empty() => return format!("`{}`", self.name),
            Kind::Tuple => return format!("a tuple of {}", self.parts.len()),
            Kind::Unit => "a unit",
            Kind::String => "a string",
            Kind::Bytes => "bytes",
            Kind::Option => "an option",
            Kind::Seq => "a sequence",
            Kind::Struct => "a struct",
            Kind::Map => "a map",
            Kind::Enum => "an enum",
            Kind::Dynamic => "a dynamic value",
            Kind::Shared => "a `Shared`",
            Kind::Weak => "a `Weak`",
        };
        kind.to_owned()
    }

    /// Puts part or item number `index` in front of an error's path.
    #[cold]
    pub fn in_part(&self, index: usize, error: Error) -> Error {
        match self.kind {
            Kind::Struct | Kind::Enum => error.in_field(&self.parts[index].name),
            Kind::Seq | Kind::Array(_) | Kind::Tuple | Kind::Map => error.in_item(index),
            _ => error,
        }
    }

    /// The node of part or item number `index`, if there can be one.
    #[inline]
    pub fn child(&self, index: usize) -> Option<Id> {
        match self.kind {
            Kind::Seq | Kind::Map => Some(self.inner()),
            Kind::Array(len) => (index < len).then(|| self.inner()),
            _ => self.parts.get(index).map(|part| part.node),
        }
    }

    /// How many parts a value has, if its type says so.
    #[inline]
    pub fn fixed_len(&self) -> Option<usize> {
        match self.kind {
            Kind::Array(len) => Some(len),
            Kind::Tuple | Kind::Struct => Some(self.parts.len()),
            _ => None,
        }
    }

    /// Whether this is an enum with at least one variant, and data in none.
    pub fn is_unit_enum(&self) -> bool {
        self.kind == Kind::Enum
            && !self.parts.is_empty()
            && self.parts.iter().all(|part| part.form == Form::Unit)
    }

    /// Whether this is an enum that an option can stand for.
    pub fn is_option_like(&self) -> bool {
        self.kind == Kind::Enum
            && matches!(&self.parts[..], [none, some] if none.form == Form::Unit && some.form != Form::Unit)
    }
}

impl Part {
    pub fn new(name: impl Into<Name>, node: Id) -> Self {
        Self::variant(name, Form::Newtype, node)
    }

    pub fn variant(name: impl Into<Name>, form: Form, node: Id) -> Self {
        Part { name: name.into(), aliases: Vec::new(), node, form }
    }

    /// The name, then the aliases.
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        core::iter::once(&self.name).chain(&self.aliases).map(|name| &**name)
    }

    /// The name that [`Choice::spelling`] stands for.
    #[inline]
    pub fn spelled(&self, spelling: usize) -> &str {
        spelling.checked_sub(1).and_then(|alias| self.aliases.get(alias)).unwrap_or(&self.name)
    }
}

/// A variant, and which of its names the value or the file used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub index: usize,
    pub spelling: usize,
}

impl Choice {
    #[inline]
    pub fn of(index: usize) -> Self {
        Choice { index, spelling: 0 }
    }
}

/// The variants of a dynamic position. Their order is stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    Unit,
    /// Bool, the unsigned and the signed integers, the floats and char, as in [`Prim::ALL`].
    Prim(Prim),
    String,
    Bytes,
    None,
    /// The payload is the dynamic node again.
    Some,
    /// The payload is a sequence of dynamic values.
    Seq,
    /// The payload is a map of dynamic values.
    Map,
    /// A field that was left out. Only formats that cannot omit a field hold it.
    Absent,
}

impl Tag {
    pub const COUNT: usize = 22;

    #[inline]
    pub fn index(self) -> usize {
        match self {
            Tag::Unit => 0,
            Tag::Prim(prim) => 1 + prim as usize,
            Tag::String => 15,
            Tag::Bytes => 16,
            Tag::None => 17,
            Tag::Some => 18,
            Tag::Seq => 19,
            Tag::Map => 20,
            Tag::Absent => 21,
        }
    }

    /// The node of this tag's payload at the dynamic node `id`. The payloads are the last nodes of a
    /// schema, so a format that ignores the answer pays nothing for it.
    #[inline(always)]
    pub fn payload(self, id: Id, nodes: &[Node]) -> Id {
        let from_end = match self {
            Tag::Some => return nodes[id].parts[self.index()].node,
            Tag::Unit | Tag::None | Tag::Absent => 20,
            Tag::Prim(_) | Tag::String | Tag::Bytes => 19 - self.index(),
            Tag::Seq => 2,
            Tag::Map => 1,
        };
        nodes.len().wrapping_sub(from_end)
    }

    /// The tag of a variant of a dynamic node.
    #[inline]
    pub fn from_index(index: usize) -> Tag {
        match index {
            0 => Tag::Unit,
            1..=14 => Tag::Prim(Prim::ALL[index - 1]),
            15 => Tag::String,
            16 => Tag::Bytes,
            17 => Tag::None,
            18 => Tag::Some,
            19 => Tag::Seq,
            20 => Tag::Map,
            _ => Tag::Absent,
        }
    }
}
