//! Answers the core's questions from a chunk's own type table, in either dialect. The chunk is
//! checked and indexed first, so what is left to go wrong is the fit between file and type.

mod at;
mod bindings;
mod leaves;
mod parts;
mod place;

use super::modules::{Address, Modules, NULL, Tables};
use super::parser::{Index, Loader};
use super::shapes::{Marker, Shapes};
use super::tables::Code;
use crate::base::escape::Short;
use crate::base::limits::Meter;
use crate::base::{Prim, Scalar};
use crate::schema::{Id, Node, Tag};
use crate::wire::{Bindings, Visits, advise_weak};
use crate::wire::{Reference, Source, Variant, Want};
use crate::{Error, ErrorCode, Limits, Result, Schema};
use at::At;
use bindings::BoundField;
use parts::Open;

pub(super) struct Reader<'a, 'de> {
    input: &'de [u8],
    tables: Tables,
    shapes: Shapes,
    modules: &'a Modules,
    nodes: &'a [Node],
    root: Address,
    bindings: Bindings<BoundField>,
    visits: Visits,
    /// The offset of the pointer that last led from the input into a module.
    crossing: usize,
    buffer: Vec<u8>,
}

impl<'a, 'de: 'a> Reader<'a, 'de> {
    pub(super) fn new(
        input: &'de [u8],
        loader: Loader<'a>,
        export: Option<&str>,
        schema: &'a Schema,
        limits: &Limits,
    ) -> Result<Self> {
        let mut meter = Meter::reading(limits, input.len());
        let (chunk, index) = loader.only(input, &mut meter, Index::default)?;
        let definitions = index.definitions.len();
        let mut exports = chunk.data_exports.iter().map(|&(name, index)| (name, index as usize));
        let root = match export {
            Some(wanted) => exports.rfind(|(name, _)| *name == wanted).map(|(_, index)| index),
            None => exports.next().map(|(_, index)| index).or(definitions.checked_sub(1)),
        };
        let root = root.ok_or_else(|| no_root(export).at(input.len()))?;
        let tables = loader.modules.tables(&chunk, index);
        Ok(Reader {
            input,
            bindings: Bindings::new(chunk.linked.all()),
            visits: Visits::new(tables.first..tables.first + definitions, meter),
            tables,
            shapes: chunk.shapes,
            modules: loader.modules,
            nodes: schema.nodes(),
            root: Address::new(0, root),
            crossing: 0,
            buffer: Vec::new(),
        })
    }

    /// The Object of one field that an `$enum` points to.
    #[inline(always)]
    fn variant_object(&mut self, pointer: At) -> Result<At> {
        let Some(object) = self.pointee(pointer)? else {
            return Err(Error::invalid(self.blame(pointer), "an enum's pointer is null"));
        };
        let shape = &self.shapes[object.shape()];
        if shape.code != Code::Object || shape.count != 1 {
            return Err(Error::invalid(self.blame(object), "a variant is an Object of one field"));
        }
        Ok(object)
    }

    #[inline(always)]
    fn variant_of_object(&mut self, object: At, id: Id) -> Result<(Variant, At)> {
        let binding = self.binding(object.shape(), id)?;
        let variant = match self.bindings.entry(binding.first as usize) {
            Some(choice) => Variant::Known(choice),
            None => self.variant_called(self.name(object, 0), id)?,
        };
        Ok((variant, self.only_field(object)))
    }

    #[inline(never)]
    fn variant_called(&mut self, name: At, id: Id) -> Result<Variant> {
        let (node, name) = (&self.nodes[id], self.read_text(name)?);
        Ok(node.find(&name).map_or_else(|| Variant::Unknown((*name).into()), Variant::Known))
    }

    #[inline(never)]
    fn coerce_variant(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        let at = self.content(at)?;
        match at.code() {
            _ if at.marker() == Marker::Enum => return self.variant(at, id),
            Code::String => return Ok((self.variant_called(at, id)?, self.typed(at, NULL))),
            Code::Object if self.shapes[at.shape()].count == 1 => {
                return self.variant_of_object(at, id);
            }
            Code::DynamicArray if at.marker() == Marker::Map => {
                let mut entries = self.array(at);
                if entries.len == 1
                    && let Some([name, payload]) = self.next_entry(&mut entries, 0)?
                {
                    return Ok((self.variant_called(name, id)?, payload));
                }
            }
            _ => {}
        }
        Err(self.misfit(at, self.nodes[id].describe()))
    }

    #[inline(never)]
    fn coerce_option(&mut self, at: At) -> Result<Option<At>> {
        let ahead = self.look_ahead(at)?;
        match ahead.marker() {
            Marker::Option => self.pointee(ahead),
            _ if ahead.code() == Code::Null || ahead.is_link() => Ok(None),
            _ => Ok(Some(at)),
        }
    }

    /// What a value is, as a dynamic one. A link here is null.
    fn tag(&self, at: At, want: Want) -> Tag {
        let holds_bytes = || self.shapes[self.shapes[at.shape()].inner()].code == Code::UInt8;
        match (at.marker(), at.code()) {
            (Marker::Prim(prim), _) => Tag::Prim(prim),
            (Marker::Bytes, _) => Tag::Bytes,
            (Marker::Map | Marker::Enum, _) => Tag::Map,
            (Marker::Tuple, _) => Tag::Seq,
            (_, Code::Null) => Tag::Unit,
            (_, Code::String) if want == Want::Bytes => Tag::Bytes,
            (_, Code::String) => Tag::String,
            (_, Code::Object) if want == Want::Seq => Tag::Seq,
            (_, Code::Object) => Tag::Map,
            (_, code) if code.is_array() && want == Want::Bytes && holds_bytes() => Tag::Bytes,
            (_, code) if code.is_array() => Tag::Seq,
            (_, code) => match code.prim() {
                Some(prim) if prim.is_integer() && want == Want::Prim(Prim::Bool) => {
                    Tag::Prim(Prim::Bool)
                }
                prim => prim.map_or(Tag::None, Tag::Prim),
            },
        }
    }
}

#[cold]
fn no_root(export: Option<&str>) -> Error {
    let error = match export {
        Some(name) => {
            Error::mismatch(format_args!("the chunk exports no data as `{}`", Short(name)))
        }
        None => Error::mismatch("the chunk defines no data"),
    };
    error.with_code(ErrorCode::MissingExport)
}

impl<'a, 'de: 'a> Source<'de> for Reader<'a, 'de> {
    type At = At;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<At> {
        self.enter(self.definition(self.root, 0), self.root)
    }

    #[inline]
    fn offset(&self, at: At) -> usize {
        self.blame(at)
    }

    fn advise_on_depth(&self, error: Error) -> Error {
        advise_weak(error, self.nodes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit(&mut self, at: At, _id: Id) -> Result<()> {
        if at.is(Code::Null, Marker::None) { Ok(()) } else { self.coerce_unit(at.rebuilt()) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, _id: Id, prim: Prim) -> Result<Scalar> {
        self.read_scalar(at, prim)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text(&mut self, at: At, _id: Id) -> Result<Reference<'de, '_, str>> {
        self.read_text(at)
    }

    fn bytes(&mut self, at: At, _id: Id) -> Result<Reference<'de, '_, [u8]>> {
        self.read_bytes(at)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn option(&mut self, at: At, _id: Id) -> Result<Option<At>> {
        if at.is(Code::Pointer, Marker::Option) {
            self.pointee(at)
        } else {
            self.coerce_option(at.rebuilt())
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        if !at.is(Code::Pointer, Marker::Enum) {
            return self.coerce_variant(at.rebuilt(), id);
        }
        let object = self.variant_object(at)?;
        self.variant_of_object(object, id)
    }

    fn dynamic(&mut self, at: At, _id: Id, want: Want) -> Result<(Tag, At)> {
        // Unless an option is here, the caller takes the value as `Some` and comes back to this
        // place. So nothing may be entered yet, or that second visit would count as a copy.
        let at = if want == Want::Option { self.look_ahead(at)? } else { self.follow(at)? };
        match at.marker() {
            Marker::Option => Ok(self.pointee(at)?.map_or((Tag::None, at), |at| (Tag::Some, at))),
            Marker::Enum if want != Want::Option => {
                let object = self.variant_object(at)?;
                // As a map, a variant that holds `()` can be read as one of any form.
                match self.only_field(object).code() {
                    Code::Null if want != Want::Enum => Ok((Tag::String, self.name(object, 0))),
                    _ => Ok((Tag::Map, object)),
                }
            }
            _ => Ok((self.tag(at, want), at)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, at: At, id: Id) -> Result<Open> {
        self.open_as(at, id)
    }

    #[inline]
    fn len(&self, open: &Open) -> Option<usize> {
        open.is_complete().then_some(open.len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        Ok(self.next_part(open, index))
    }

    fn entry(&mut self, open: &mut Open, index: usize, _entry: Id) -> Result<Option<[At; 2]>> {
        self.next_entry(open, index)
    }

    fn shared(&mut self, at: At, _id: Id) -> Result<(Option<u64>, At)> {
        self.object(at)
    }

    fn weak(&mut self, at: At, _id: Id) -> Result<Option<(Option<u64>, At)>> {
        let at = self.behind_shared(at)?;
        if at.code() == Code::Null || at.code().is_pointer() && self.target(at)?.is_none() {
            return Ok(None);
        }
        self.object(at).map(Some)
    }
}
