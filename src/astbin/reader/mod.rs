//! Answers the core's questions about a parsed file. A place is an attribute, a node or *none*,
//! and what the schema expects there decides how a named node is read.

mod columns;
mod members;
mod place;

use super::layout::{Layout, Symbol, name, unescape};
use super::options::Settings;
use super::tables::Tables;
use super::wire::{Type, enum_indices};
use crate::codec::{Lent, Prim, Scalar, Source, Variant, Want};
use crate::limits::Meter;
use crate::schema::{Form, Id, Kind, Node, Tag};
use crate::{Error, Limits, Result, Schema};
use columns::{Chain, Columns};
use members::{Entries, Fields};
use place::{Place, UNSEEN, What};

pub(crate) struct Reader<'a, 'de> {
    tables: Tables<'de>,
    nodes: &'a [Node],
    layout: &'a Layout,
    settings: &'a Settings,
    meter: Meter,
    /// What the layout calls each pooled string.
    symbols: Vec<Symbol>,
    visits: Vec<u32>,
    path: Vec<u32>,
    /// The places of the fields of the open structs, outermost first.
    slots: Vec<Option<Place>>,
    /// The last blob.
    buffer: Vec<u8>,
}

pub(crate) struct Open {
    parts: Parts,
    /// The slots beyond these belong to structs inside it, which are done by its next part.
    slots: usize,
}

enum Parts {
    Fields(Fields),
    Columns(Columns),
    /// The items of a tuple or an array, of which there may be no more than the type has.
    Bounded(Box<Bounded>),
    Chain(Chain),
    Entries(Entries),
    /// A map of one entry or none, or an empty sequence.
    Single(Option<[Place; 2]>),
}

struct Bounded {
    node: Place,
    columns: Columns,
    id: Id,
}

impl<'a, 'de> Reader<'a, 'de> {
    pub(super) fn new(
        settings: &'a Settings,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &Limits,
        input: &'de [u8],
    ) -> Result<Self> {
        let tables = Tables::parse(input)?;
        settings.check_header(&tables.header)?;
        Ok(Reader {
            nodes: schema.nodes(),
            layout,
            settings,
            meter: Meter::reading(limits, input.len()),
            symbols: vec![UNSEEN; tables.strings.len()],
            visits: vec![0; tables.nodes.len()],
            path: Vec::new(),
            slots: Vec::new(),
            buffer: Vec::new(),
            tables,
        })
    }

    /// The pooled string that a string attribute holds, or that names an enum attribute's value.
    #[inline(always)]
    fn pooled(&self, at: Place) -> Option<u32> {
        match at.what {
            What::Attribute(Type::String) => Some(self.tables.bits(Type::String, at.at) as u32),
            What::Attribute(Type::Enum) => {
                let (entry, value) = enum_indices(self.tables.bits(Type::Enum, at.at));
                Some(self.tables.enum_value(entry, value))
            }
            _ => None,
        }
    }

    /// A few bytes can name a long string, so handing one out is a copy.
    #[inline(always)]
    fn pay_for(&mut self, at: Place, len: usize) -> Result<()> {
        self.meter.charge(len).map_err(|error| error.at(self.offset_of(at)))
    }

    #[inline(always)]
    fn pooled_text(&mut self, at: Place, string: u32) -> Result<&'de str> {
        let text = self.tables.text(string)?;
        self.pay_for(at, text.len())?;
        Ok(text)
    }

    /// A scalar that is not simply an attribute of the type asked for.
    fn other_scalar(&mut self, at: Place, id: Id, prim: Prim) -> Result<Scalar> {
        let mut at = self.settle(at)?;
        if at.what == What::Attribute(Type::Link) {
            // A link to one of our own nodes is a shared number, not a reference to a node.
            let target = self.target(at);
            let is_index = prim.is_integer() && !name::is_reserved(self.type_of(target.at));
            at =
                if is_index { Place { what: What::LinkIndex, ..at } } else { self.follow(target)? };
        }
        let found = match (at.what, self.node_at(at)) {
            (What::LinkIndex, _) => Scalar::from(self.target(at).at as u32),
            (What::Attribute(ty), _) if ty != Type::String => match prim_of(ty) {
                Some(stored) => self.number(ty, stored, at)?,
                None => return Err(self.unexpected(at, prim.name())),
            },
            (_, Some(ty @ (name::I128 | name::U128))) => {
                let (low, high) = (self.word(at, name::FIRST)?, self.word(at, name::SECOND)?);
                let bits = u128::from(high) << 64 | u128::from(low);
                if ty == name::I128 { (bits as i128).into() } else { bits.into() }
            }
            _ if prim == Prim::Char => {
                let letter = self.text(at, id)?.parse::<char>();
                letter.map_err(|_| self.unexpected(at, "one character"))?.into()
            }
            _ => return Err(self.unexpected(at, prim.name())),
        };
        if !(found.prim().is_integer() && prim.is_integer()) {
            return Ok(found);
        }
        found.convert(prim).ok_or_else(|| {
            Error::mismatch(format_args!("{found} does not fit in {}", prim.name()))
                .at(self.offset_of(at))
        })
    }

    #[inline(always)]
    fn number(&self, ty: Type, prim: Prim, at: Place) -> Result<Scalar> {
        Scalar::from_bits(prim, self.tables.bits(ty, at.at).into(), at.at)
    }

    /// The payload of the variant that a named node stands for.
    #[inline]
    fn variant_payload(&mut self, node: Place) -> Place {
        let member = if node.spent { None } else { self.payload(node) };
        member.unwrap_or(Place { what: What::Entered, spent: true, ..node })
    }

    /// A variant that is named by text, or by the one key of a `$map`, as a `Value` writes it.
    #[cold]
    fn spelled_variant(&mut self, at: Place, id: Id) -> Result<(Variant, Place)> {
        let (key, payload) = match (at.what, self.node_at(at)) {
            (What::Name, _) | (_, Some(name::STR)) => {
                (at, Place::new(What::Unit, self.offset_of(at), at.depth))
            }
            (_, Some(name::MAP)) => {
                let mut columns = self.columns(at, name::MAP)?;
                match (self.map_entry(&mut columns)?, self.row(&mut columns)?) {
                    (Some(entry), None) => entry.into(),
                    _ => return Err(self.unexpected(at, "one entry, for one variant")),
                }
            }
            _ => return Err(self.unexpected(at, "an enum attribute or a variant's node")),
        };
        let node = &self.nodes[id];
        let text = self.text(key, id)?;
        Ok((
            node.find(&text).map_or_else(|| Variant::Unknown((*text).into()), Variant::Known),
            payload,
        ))
    }

    /// What a named node is to a dynamic position.
    fn named_tag(&mut self, node: Place, want: Want) -> (Tag, Place) {
        let is_variant = match want {
            Want::Seq => return (Tag::Seq, node),
            Want::Enum => true,
            _ if node.spent => false,
            Want::Map => self.payload(node).is_some(),
            _ => {
                self.payload(node).is_some()
                    || self.find_attribute(node.at, name::VARIANT).is_some()
            }
        };
        (Tag::Map, if is_variant { Place { what: What::Variant, ..node } } else { node })
    }

    fn map(&mut self, at: Place, id: Id) -> Result<Parts> {
        Ok(match (at.what, self.node_at(at)) {
            (_, Some(name::MAP)) => Parts::Columns(self.columns(at, name::MAP)?),
            (_, Some(ty)) if !name::is_reserved(ty) && !at.spent && self.payload(at).is_some() => {
                return self.map(Place { what: What::Variant, ..at }, id);
            }
            (_, Some(ty)) if !name::is_reserved(ty) => {
                let key = self.nodes[self.nodes[id].inner()].parts[0].node;
                let is_dynamic = self.layout.shapes[key].kind == Kind::Dynamic;
                Parts::Entries(self.entries(at, self.settings.type_key && is_dynamic))
            }
            (What::Variant, _) => {
                let key = Place::new(What::Name, self.tables.node_type(at.at) as usize, at.depth);
                Parts::Single(Some([key, self.variant_payload(at)]))
            }
            (What::LinkIndex, _) => Parts::Single(Some([Place { what: What::LinkKey, ..at }, at])),
            _ => return Err(self.unexpected(at, "a map or a named node")),
        })
    }

    #[inline]
    fn sequence(&mut self, at: Place) -> Result<Parts> {
        match self.node_at(at) {
            Some(name::SEQ) => self.columns(at, name::SEQ).map(Parts::Columns),
            Some(ty) if !name::is_reserved(ty) => Ok(Parts::Chain(self.chain(at))),
            None if at.what == What::None => Ok(Parts::Single(None)),
            _ => Err(self.unexpected(at, "a sequence or a chain")),
        }
    }

    #[inline]
    fn tuple(&mut self, node: Place, id: Id) -> Result<Parts> {
        if self.node_at(node) != Some(name::SEQ) {
            return Err(self.unexpected(node, "a `$seq` node"));
        }
        let columns = self.columns(node, name::SEQ)?;
        let (_, most) = self.bounds(id);
        if columns.len() == Some(most) {
            return Ok(Parts::Columns(columns));
        }
        let mut bounded = Box::new(Bounded { node, columns, id });
        if most == 0 && self.row(&mut bounded.columns)?.is_some() {
            return Err(self.wrong_length(&bounded, "more"));
        }
        Ok(Parts::Bounded(bounded))
    }

    /// The fewest and the most items of a tuple or an array. serde may fill the end of a tuple.
    #[inline]
    fn bounds(&self, id: Id) -> (usize, usize) {
        match self.layout.shapes[id].kind {
            Kind::Array(len) => (len, len),
            _ => (0, self.nodes[id].parts.len()),
        }
    }

    fn bounded_item(&mut self, bounded: &mut Bounded, index: usize) -> Result<Option<Place>> {
        let (fewest, most) = self.bounds(bounded.id);
        let item = self.row(&mut bounded.columns)?;
        if item.is_none() && index < fewest {
            return Err(self.wrong_length(bounded, "fewer"));
        }
        if index + 1 == most && self.row(&mut bounded.columns)?.is_some() {
            return Err(self.wrong_length(bounded, "more"));
        }
        Ok(item)
    }

    #[cold]
    fn wrong_length(&self, bounded: &Bounded, how: &str) -> Error {
        let (_, len) = self.bounds(bounded.id);
        Error::mismatch(format_args!("the sequence has {how} than the {len} items expected"))
            .at(self.offset_of(bounded.node))
    }

    /// Tells without entering a node whether a place is *none*.
    #[inline]
    fn is_none(&mut self, at: Place) -> bool {
        at.what == What::None || self.node_at(at) == Some(name::NONE)
    }

    /// The content of an option that is not *none*.
    #[inline]
    fn some(&mut self, at: Place) -> Result<Place> {
        if self.node_at(at) != Some(name::SOME) {
            return Ok(at);
        }
        let node = self.settle(at)?;
        self.content(node)
    }
}

#[inline(always)]
fn prim_of(ty: Type) -> Option<Prim> {
    Some(match ty {
        Type::Int8 => Prim::I8,
        Type::Int16 => Prim::I16,
        Type::Int | Type::Int32 => Prim::I32,
        Type::Int64 => Prim::I64,
        Type::Uint8 => Prim::U8,
        Type::Uint16 => Prim::U16,
        Type::Uint | Type::Uint32 => Prim::U32,
        Type::Uint64 => Prim::U64,
        Type::Float => Prim::F32,
        Type::Double => Prim::F64,
        Type::Bool => Prim::Bool,
        Type::String | Type::Link | Type::Enum => return None,
    })
}

impl<'de> Source<'de> for Reader<'_, 'de> {
    type At = Place;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<Place> {
        let what = if self.tables.nodes.is_empty() { What::None } else { What::Node };
        Ok(Place::new(what, 0, 0))
    }

    #[inline]
    fn offset(&self, at: Place) -> usize {
        self.offset_of(at)
    }

    #[inline]
    fn unit(&mut self, at: Place, _: Id) -> Result<()> {
        let at = self.follow(at)?;
        match self.node_at(at) {
            None if at.what == What::Unit => Ok(()),
            // A node without fields is declared as a unit struct or a unit variant.
            Some(ty) if ty == name::UNIT || !name::is_reserved(ty) => Ok(()),
            _ => Err(self.unexpected(at, "a unit")),
        }
    }

    #[inline(always)]
    fn scalar(&mut self, at: Place, id: Id, prim: Prim) -> Result<Scalar> {
        match at.what {
            What::Attribute(ty) if prim_of(ty) == Some(prim) => self.number(ty, prim, at),
            _ => self.other_scalar(at, id, prim),
        }
    }

    #[inline]
    fn text(&mut self, at: Place, _: Id) -> Result<Lent<'de, '_, str>> {
        let at = self.follow(at)?;
        if let Some(string) = self.pooled(at) {
            return self.pooled_text(at, string).map(Lent::Input);
        }
        match (at.what, self.node_at(at)) {
            (What::Name, _) => Ok(Lent::Input(unescape(self.pooled_text(at, at.at as u32)?))),
            (What::LinkKey, _) => Ok(Lent::Input("$link")),
            (What::TypeKey, _) => Ok(Lent::Input("$type")),
            (_, Some(name::STR | name::BYTES)) => {
                self.blob(at)?;
                let text = std::str::from_utf8(&self.buffer);
                text.map(Lent::Buffer)
                    .map_err(|_| self.malformed(at, "holds text that is not UTF-8"))
            }
            _ => Err(self.unexpected(at, "a string")),
        }
    }

    fn bytes(&mut self, at: Place, _: Id) -> Result<Lent<'de, '_, [u8]>> {
        let at = self.follow(at)?;
        if let Some(string) = self.pooled(at) {
            let bytes = self.tables.string(string);
            return self.pay_for(at, bytes.len()).map(|()| Lent::Input(bytes));
        }
        if !matches!(self.node_at(at), Some(name::STR | name::BYTES)) {
            return Err(self.unexpected(at, "bytes"));
        }
        self.blob(at)?;
        Ok(Lent::Buffer(&self.buffer))
    }

    #[inline]
    fn option(&mut self, at: Place, _: Id) -> Result<Option<Place>> {
        if self.is_none(at) { Ok(None) } else { self.some(at).map(Some) }
    }

    #[inline]
    fn variant(&mut self, at: Place, id: Id) -> Result<(Variant, Place)> {
        let at = self.follow(at)?;
        let shape = &self.layout.shapes[id];
        let (string, names, mut payload) = if let Some(string) = self.pooled(at) {
            (string, &shape.values, Place::new(What::Unit, at.at, at.depth))
        } else if self.node_at(at).is_some_and(|ty| !name::is_reserved(ty)) {
            (self.tables.node_type(at.at), &shape.members, self.variant_payload(at))
        } else {
            return self.spelled_variant(at, id);
        };
        let variant = match names.find(self.symbol(string)) {
            Some(choice) if self.nodes[id].parts[choice.index].form != Form::Unit => {
                return Ok((Variant::Known(choice), payload));
            }
            Some(choice) => Variant::Known(choice),
            None => Variant::Unknown(unescape(&self.tables.excerpt(string)).into()),
        };
        payload = Place::new(What::Unit, self.offset_of(at), at.depth);
        Ok((variant, payload))
    }

    fn dynamic(&mut self, at: Place, _: Id, want: Want) -> Result<(Tag, Place)> {
        if want == Want::Option {
            return Ok(match self.node_at(at) {
                _ if self.is_none(at) => (Tag::None, at),
                Some(name::SOME) => (Tag::Some, self.some(at)?),
                // Any other tag has the place asked again, so it must not be entered yet.
                _ => (Tag::Map, at),
            });
        }
        let mut at = self.settle(at)?;
        if at.what == What::Attribute(Type::Link) {
            match want {
                Want::Any => return Ok((Tag::Map, Place { what: What::LinkIndex, ..at })),
                Want::Prim(prim) => return Ok((Tag::Prim(prim), at)),
                _ => at = self.follow(at)?,
            }
        }
        let tag = match (at.what, self.node_at(at)) {
            (What::None, _) if want == Want::Seq => Tag::Seq,
            (What::None, _) => Tag::None,
            (What::Unit, _) | (_, Some(name::UNIT)) => Tag::Unit,
            (What::Attribute(Type::String), _) if want == Want::Bytes => Tag::Bytes,
            (What::Attribute(ty), _) => prim_of(ty).map_or(Tag::String, Tag::Prim),
            (What::LinkIndex, _) => Tag::Prim(Prim::U32),
            (_, None | Some(name::STR)) => Tag::String,
            (_, Some(name::BYTES)) => Tag::Bytes,
            (_, Some(name::I128)) => Tag::Prim(Prim::I128),
            (_, Some(name::U128)) => Tag::Prim(Prim::U128),
            (_, Some(name::SEQ)) => Tag::Seq,
            (_, Some(name::MAP)) => Tag::Map,
            (_, Some(name::SOME)) => return Ok((Tag::Some, self.content(at)?)),
            (_, Some(ty)) if name::is_reserved(ty) => {
                return Err(self.malformed(at, "is of no type that this version knows"));
            }
            (_, Some(_)) => return Ok(self.named_tag(at, want)),
        };
        Ok((tag, at))
    }

    #[inline]
    fn open(&mut self, at: Place, id: Id) -> Result<Open> {
        let at = self.follow(at)?;
        let parts = match self.layout.shapes[id].kind {
            Kind::Struct => Parts::Fields(self.fields(at, id)?),
            Kind::Seq => self.sequence(at)?,
            Kind::Map => self.map(at, id)?,
            _ => self.tuple(at, id)?,
        };
        Ok(Open { parts, slots: self.slots.len() })
    }

    #[inline]
    fn len(&self, open: &Open) -> Option<usize> {
        match &open.parts {
            Parts::Fields(Fields { first, found }) => {
                (first + found == open.slots).then_some(*found)
            }
            Parts::Columns(columns) => columns.len(),
            Parts::Single(entry) => Some(entry.is_some().into()),
            Parts::Bounded(_) | Parts::Chain(_) | Parts::Entries(_) => None,
        }
    }

    #[inline(always)]
    fn part(&mut self, open: &mut Open, index: usize) -> Result<Option<Place>> {
        self.slots.truncate(open.slots);
        match &mut open.parts {
            Parts::Fields(fields) => Ok(self.slots[fields.first + index]),
            Parts::Columns(columns) => self.row(columns),
            Parts::Bounded(bounded) => self.bounded_item(bounded, index),
            Parts::Chain(chain) => self.chain_item(chain),
            Parts::Entries(_) | Parts::Single(_) => Ok(None),
        }
    }

    #[inline]
    fn entry(&mut self, open: &mut Open, _: usize, _: Id) -> Result<Option<[Place; 2]>> {
        self.slots.truncate(open.slots);
        match &mut open.parts {
            Parts::Columns(columns) => self.map_entry(columns),
            Parts::Entries(entries) => Ok(self.member_entry(entries)),
            Parts::Single(entry) => Ok(entry.take()),
            _ => Ok(None),
        }
    }

    fn shared(&mut self, mut at: Place, _: Id) -> Result<(Option<u64>, Place)> {
        if self.node_at(at) == Some(name::BOX) {
            at = self.content(at)?;
        }
        if at.what == What::Attribute(Type::Link) {
            at = self.target(at);
        }
        Ok(match self.node_at(at) {
            Some(name::SHARED) => (Some(at.at as u64), self.content(at)?),
            Some(_) => (Some(at.at as u64), at),
            None => (None, at),
        })
    }

    fn weak(&mut self, at: Place, id: Id) -> Result<Option<(Option<u64>, Place)>> {
        if self.is_none(at) { Ok(None) } else { self.shared(at, id).map(Some) }
    }
}
