//! Answers the core's questions from a chunk's own type table, in either dialect. The chunk is
//! checked and indexed first, so what is left to go wrong is the fit between file and type.

mod at;
mod bindings;
mod catalog;
mod leaves;
mod parts;
mod place;
mod usual;

use super::modules::{Address, Modules, NULL, Tables};
use super::parser::{Index, Loader};
use super::shapes::{Element, Marker, Shapes};
use super::tables::{Code, Dialect};
use crate::base::escape::Short;
use crate::base::limits::Meter;
use crate::base::word::word_at;
use crate::base::{Prim, Scalar};
use crate::schema::{Id, Kind, Node, Tag};
use crate::wire::{Bindings, Visits, advise_weak};
use crate::wire::{Reference, Source, Variant, Want};
use crate::{Error, ErrorCode, Limits, Result, Schema};
use at::At;
use bindings::BoundField;
use catalog::Catalog;
use parts::Open;
use std::borrow::Cow;

pub(super) struct Reader<'a, 'de> {
    input: &'de [u8],
    tables: Tables,
    /// Whether the input is of the document dialect.
    is_document: bool,
    /// The data ref of the first definition.
    first_definition: usize,
    shapes: Cow<'a, Shapes>,
    elements: Cow<'a, [Element]>,
    modules: &'a Modules,
    nodes: &'a [Node],
    root: Address,
    bindings: Bindings<'a, BoundField>,
    visits: Visits,
    /// The offset of the pointer that last led from the input into a module.
    crossing: usize,
    buffer: Vec<u8>,
}

/// What a reader works out about the types of a chunk.
type Types<'a> = (Cow<'a, Shapes>, Cow<'a, [Element]>, Bindings<'a, BoundField>);

impl<'a, 'de: 'a> Reader<'a, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(
        input: &'de [u8],
        loader: Loader<'a>,
        export: Option<&str>,
        schema: &'a Schema,
        limits: &Limits,
    ) -> Result<Self> {
        let meter = Meter::reading(limits, input.len());
        let known = Catalog::of(schema, loader)
            .and_then(|catalog| Some((catalog, catalog.index(input, export)?)));
        let Some((catalog, index)) = known else {
            return Reader::parse(input, loader, export, schema, meter);
        };
        let (dialect, linked) = (Dialect::Document, catalog.linked);
        let tables = Tables { dialect, linked, index, imports: Vec::new(), first: 0 };
        let types = (
            Cow::Borrowed(&catalog.shapes),
            Cow::Borrowed(&catalog.elements.types[..]),
            catalog.bindings.borrowed(),
        );
        Ok(Reader::with(input, tables, types, loader.modules, schema, 0, meter))
    }

    #[inline(never)]
    fn parse(
        input: &'de [u8],
        loader: Loader<'a>,
        export: Option<&str>,
        schema: &'a Schema,
        mut meter: Meter,
    ) -> Result<Self> {
        let (chunk, index) = loader.only(input, &mut meter, Index::default)?;
        let mut exports = chunk.data_exports.iter().map(|&(name, index)| (name, index as usize));
        let root = match export {
            Some(wanted) => exports.rfind(|(name, _)| *name == wanted).map(|(_, index)| index),
            None => {
                exports.next().map(|(_, index)| index).or(index.definitions.len().checked_sub(1))
            }
        };
        let root = root.ok_or_else(|| no_root(export).at(input.len()))?;
        let tables = loader.modules.tables(&chunk, index);
        let types = (
            Cow::Owned(chunk.shapes),
            chunk.elements.types.into(),
            Bindings::new(chunk.linked.all()),
        );
        Ok(Reader::with(input, tables, types, loader.modules, schema, root, meter))
    }

    #[inline(always)]
    fn with(
        input: &'de [u8],
        tables: Tables,
        (shapes, elements, bindings): Types<'a>,
        modules: &'a Modules,
        schema: &'a Schema,
        root: usize,
        meter: Meter,
    ) -> Self {
        Reader {
            input,
            is_document: tables.dialect == Dialect::Document,
            first_definition: tables.imports.len() + 1,
            visits: Visits::new(tables.first..tables.first + tables.index.definitions.len(), meter),
            tables,
            shapes,
            elements,
            bindings,
            modules,
            nodes: schema.nodes(),
            root: Address::new(0, root),
            crossing: 0,
            buffer: Vec::new(),
        }
    }

    /// The Object of one field that an `$enum` points to.
    fn variant_object(&mut self, pointer: At) -> Result<At> {
        let Some(object) = self.pointee(pointer)? else {
            return Err(Error::invalid(self.offset_of(pointer), "an enum's pointer is null"));
        };
        self.check_variant(object)
    }

    fn check_variant(&self, object: At) -> Result<At> {
        let shape = &self.shapes[object.shape()];
        if shape.code != Code::Object || shape.count != 1 {
            return Err(Error::invalid(
                self.offset_of(object),
                "a variant is an Object of one field",
            ));
        }
        Ok(object)
    }

    #[inline(never)]
    fn variant_of_target(&mut self, target: At, id: Id) -> Result<(Variant, At)> {
        self.check_variant(target).and_then(|object| self.variant_of_object(object, id))
    }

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
            _ if at.marker() == Marker::Enum => {
                let object = self.variant_object(at)?;
                return self.variant_of_object(object, id);
            }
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
        let is_unmarked = at.marker() == Marker::None;
        match (at.marker().tag(at.code()), want) {
            (Tag::String, Want::Bytes) => Tag::Bytes,
            (Tag::Map, Want::Seq) if is_unmarked => Tag::Seq,
            (Tag::Seq, Want::Bytes) if is_unmarked && holds_bytes() => Tag::Bytes,
            (Tag::Prim(prim), Want::Prim(Prim::Bool)) if is_unmarked && prim.is_integer() => {
                Tag::Prim(Prim::Bool)
            }
            (tag, _) => tag,
        }
    }

    #[inline(never)]
    fn dynamic_slow(&mut self, at: At, want: Want) -> Result<(Tag, At)> {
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn root(&mut self) -> Result<At> {
        self.enter(self.definition(self.root, 0), self.root)
    }

    #[inline]
    fn offset(&self, at: At) -> usize {
        self.offset_of(at)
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
        if !at.is_own(Code::Pointer, Marker::Option) {
            return Ok(self.coerce_option(at.rebuilt())?.map(At::rebuilt));
        }
        if word_at(self.input, at.offset) == 0 {
            return Ok(None);
        }
        match self.new_pointee(at) {
            Some((content, _)) => Ok(Some(content)),
            None => Ok(self.pointee(at.rebuilt())?.map(At::rebuilt)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        let target = at.is_own(Code::Pointer, Marker::Enum).then(|| self.new_pointee(at)).flatten();
        let (variant, payload) = match target {
            Some((object, _)) => match self.usual_variant(object, id) {
                Some((choice, payload)) => return Ok((Variant::Known(choice), payload)),
                None => self.variant_of_target(object.rebuilt(), id)?,
            },
            None => self.coerce_variant(at.rebuilt(), id)?,
        };
        Ok((variant, payload.rebuilt()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dynamic(&mut self, at: At, _id: Id, want: Want) -> Result<(Tag, At)> {
        let usual = if matches!(want, Want::Any | Want::String) {
            self.usual_dynamic(at)
        } else {
            (None, at)
        };
        match usual {
            (Some(tag), at) => Ok((tag, at)),
            (None, at) => self.dynamic_slow(at.rebuilt(), want),
        }
    }

    #[inline]
    fn open(&mut self, at: At, id: Id) -> Result<Open> {
        match self.nodes[id].kind {
            Kind::Seq | Kind::Map => self.usual_items(at, id),
            _ => self.open_as(at, id),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: At, id: Id) -> Result<Open> {
        self.usual_fields(at, id).map_or_else(|| self.open_as(at.rebuilt(), id), Ok)
    }

    #[inline]
    fn open_items(&mut self, at: At, id: Id) -> Result<Open> {
        self.usual_items(at, id)
    }

    #[inline]
    fn len(&self, open: &Open) -> Option<usize> {
        open.is_complete().then_some(open.len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        Ok(self.next_part(open, index))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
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
