//! Answers one request of a visitor, from the place where the [`Reader`] stands.

use super::Reader;
use super::coerce::converted;
use super::found::Found;
use super::like_json::Distinction;
use super::name::Name;
use crate::Result;
use crate::erased::{Answer, Described, Input, Leaf, LeafRequest, Request, Visit};
use crate::schema::{Form, Kind, annotation};
use crate::wire::{Place, Source, Want};

impl<'de, S: Source<'de>> Input<'de> for Reader<'_, 'de, S> {
    fn is_human_readable(&self) -> bool {
        self.nodes[self.place.id].kind == Kind::Dynamic
    }

    fn leaf(&mut self, request: LeafRequest, visitor: &dyn Described) -> Result<Leaf<'de, '_>> {
        let place = self.place;
        match (request, self.nodes[place.id].kind) {
            (LeafRequest::Prim(prim), Kind::Prim(stored)) if prim == stored => {
                // A file with types of its own may store another number than the schema has.
                match self.source.scalar(place.at, place.id, prim)? {
                    scalar if scalar.prim() == prim => Ok(Leaf::Scalar(scalar)),
                    other => converted(other, prim, false, visitor).map(Leaf::Scalar),
                }
            }
            (LeafRequest::Prim(prim), _) => {
                self.coerce_scalar(place, prim, visitor).map(Leaf::Scalar)
            }
            (LeafRequest::Text, Kind::String) => {
                self.source.text(place.at, place.id).map(Leaf::Text)
            }
            (LeafRequest::Text, _) => self.coerce_text(place, visitor).map(Leaf::Text),
            (LeafRequest::Identifier, _) => {
                let (found, place) = self.find(place, Want::Any)?;
                self.found_leaf(found, place, visitor)
            }
            (LeafRequest::Unit(_), _) => self.unit(place, visitor).map(|()| Leaf::Unit),
            (LeafRequest::Ignored, _) => self.ignore(place).map(|()| Leaf::Unit),
        }
    }

    fn visit(&mut self, request: Request, visitor: &mut dyn Visit<'de>) -> Result<()> {
        if self.stack.is_low() {
            return self.stack.grow(|| self.visit(request, visitor));
        }
        let place = self.place;
        match request {
            Request::Any => self.visit_any(place, visitor),
            Request::Bytes => self.visit_bytes(place, visitor),
            Request::Option => match self.option(place)? {
                Some(content) => self.visit_some(content, visitor),
                None => visitor.visit(Answer::None),
            },
            Request::Map | Request::Newtype(annotation::RAW_JSON) => {
                self.visit_pairs(place, None, visitor)
            }
            Request::Newtype(name) => {
                let content = match name {
                    annotation::SHARED => self.pointer(place, Kind::Shared)?,
                    annotation::WEAK => self.pointer(place, Kind::Weak)?,
                    _ => place.again()?,
                };
                visitor.visit(Answer::Newtype(self.input(content)))
            }
            Request::Seq | Request::Tuple(..) => self.visit_items(place, visitor),
            Request::Struct(_, fields) => self.visit_struct(place, fields, visitor),
            Request::Enum(_, variants) => self.visit_variant(place, variants, visitor),
        }
    }
}

impl<'de, S: Source<'de>> Reader<'_, 'de, S> {
    /// A unit variant is its name, and any other a map of one entry.
    fn visit_any(&mut self, place: Place<S::At>, visitor: &mut dyn Visit<'de>) -> Result<()> {
        let is_dynamic = self.nodes[place.id].kind == Kind::Dynamic;
        let (found, place) = self.find(place, Want::Any)?;
        match found {
            Found::None if is_dynamic && self.like_json.drops(Distinction::Options) => {
                visitor.visit(Answer::Leaf(Leaf::Unit))
            }
            Found::Some if is_dynamic && self.drops_some(place)? => self.visit_any(place, visitor),
            Found::Bytes if is_dynamic && self.like_json.drops(Distinction::Bytes) => {
                self.visit_items(place, visitor)
            }
            Found::Prim(prim) if is_dynamic => {
                let scalar = self.stored_scalar(place, prim)?;
                visitor.visit(Answer::Leaf(Leaf::Scalar(self.like_json.integer(scalar))))
            }
            Found::String => {
                visitor.visit(Answer::Leaf(Leaf::Text(self.source.text(place.at, place.id)?)))
            }
            Found::None => visitor.visit(Answer::None),
            Found::Some => self.visit_some(place, visitor),
            Found::Items => self.visit_items(place, visitor),
            Found::Struct | Found::Map => self.visit_found_pairs(found, place, None, visitor),
            Found::Enum => {
                let (choice, payload) = self.known_variant(place)?;
                let part = &self.nodes[place.id].parts[choice.index];
                if part.form != Form::Unit {
                    return self.visit_one_entry(place, choice, payload, visitor);
                }
                self.source.unit(payload.at, payload.id)?;
                let name = Name::of_part(part, choice.index, choice.spelling, &[]);
                visitor.visit(Answer::Leaf(name.as_text()))
            }
            _ => {
                let leaf = self.found_leaf(found, place, visitor)?;
                visitor.visit(Answer::Leaf(leaf))
            }
        }
    }

    fn visit_bytes(&mut self, place: Place<S::At>, visitor: &mut dyn Visit<'de>) -> Result<()> {
        let (found, place) = self.find(place, Want::Bytes)?;
        let leaf = match found {
            Found::Bytes => Leaf::Bytes(self.source.bytes(place.at, place.id)?),
            Found::String => Leaf::Text(self.source.text(place.at, place.id)?),
            Found::Items => return self.visit_items(place, visitor),
            _ => return Err(self.unexpected(found, place, visitor)),
        };
        visitor.visit(Answer::Leaf(leaf))
    }

    fn visit_some(&mut self, content: Place<S::At>, visitor: &mut dyn Visit<'de>) -> Result<()> {
        let visited = visitor.visit(Answer::Some(self.input(content)));
        visited.map_err(|error| self.locate(error, content.at))
    }

    /// By position if the visitor is known to have the schema's order and no field is absent, or if
    /// the schema has no names. Otherwise by name.
    fn visit_struct(
        &mut self,
        place: Place<S::At>,
        fields: &'static [&'static str],
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        let node = &self.nodes[place.id];
        let is_indexed = node.kind == Kind::Struct && self.own_schema && node.indexed;
        if !is_indexed && node.kind != Kind::Tuple {
            return self.visit_pairs(place, Some(fields), visitor);
        }
        let open = self.source.open(place.at, place.id)?;
        let may_lack_one =
            self.source.len(&open).is_none() || !S::OMITS && node.facts.has_dynamic_part;
        if may_lack_one && is_indexed {
            return self.visit_open_pairs(place, open, fields, visitor);
        }
        // A derived visitor reads every field that it names, and in a format with identity fields
        // may go unread.
        let may_stop =
            node.kind == Kind::Struct && (S::IDENTITY || fields.len() == node.parts.len());
        self.visit_fields(place, open, may_stop, visitor)
    }
}
