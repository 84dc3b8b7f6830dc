//! Answers a request for a leaf, an option or a pointer where the node is not of just that kind.

use super::Reader;
use super::found::Found;
use crate::base::prelude::*;
use crate::base::{Prim, Scalar};
use crate::erased::Leaf;
use crate::pointer::Pointer;
use crate::pointer::reading::offer;
use crate::schema::{Form, Kind};
use crate::wire::Place;
use crate::wire::{Reference, Source, Want};
use crate::{Error, Result};
use serde::de::Expected;

impl<'de, S: Source<'de>> Reader<'_, 'de, S> {
    #[cold]
    pub(super) fn unexpected(
        &self,
        found: Found,
        place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Error {
        let found = match found {
            Found::Unit => "a unit".to_owned(),
            Found::None => "`None`".to_owned(),
            Found::Byte(_) => "a byte".to_owned(),
            _ => self.nodes[place.id].describe(),
        };
        Error::mismatch(format_args!("invalid type: {found}, expected {expected}"))
    }

    /// The scalar here, as a `prim`.
    #[inline(never)]
    pub(super) fn coerce_scalar(
        &mut self,
        place: Place<S::At>,
        prim: Prim,
        expected: &dyn Expected,
    ) -> Result<Scalar> {
        let is_dynamic = self.nodes[place.id].kind == Kind::Dynamic;
        let scalar = match self.find(place, Want::Prim(prim))? {
            (Found::Prim(stored), place) => self.source.scalar(place.at, place.id, stored)?,
            (Found::Byte(byte), _) => byte.into(),
            (Found::String, place) if prim == Prim::Char => {
                let letter = self.source.text(place.at, place.id)?.parse::<char>();
                letter.map_err(|_| self.unexpected(Found::String, place, expected))?.into()
            }
            (found, place) => return Err(self.unexpected(found, place, expected)),
        };
        converted(scalar, prim, is_dynamic, expected)
    }

    #[inline(never)]
    pub(super) fn coerce_text(
        &mut self,
        place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Result<Reference<'de, '_, str>> {
        let not_text = |_| {
            Error::mismatch(format_args!(
                "invalid value: bytes that are not UTF-8, expected {expected}"
            ))
        };
        match self.find(place, Want::String)? {
            (Found::String, place) => self.source.text(place.at, place.id),
            (Found::Bytes, place) => match self.source.bytes(place.at, place.id)? {
                Reference::Input(bytes) => {
                    str::from_utf8(bytes).map(Reference::Input).map_err(not_text)
                }
                Reference::Buffer(bytes) => {
                    str::from_utf8(bytes).map(Reference::Buffer).map_err(not_text)
                }
            },
            (Found::Prim(Prim::Char), place) => {
                let letter = self.source.scalar(place.at, place.id, Prim::Char)?;
                let letter =
                    converted(letter, Prim::Char, false, expected)?.as_char().unwrap_or_default();
                self.byte_items.resize(letter.len_utf8(), 0);
                Ok(Reference::Buffer(letter.encode_utf8(&mut self.byte_items)))
            }
            (Found::Enum, place) => {
                let (variant, at) = self.source.variant(place.at, place.id)?;
                let choice = self.known(&variant, place)?;
                let part = &self.nodes[place.id].parts[choice.index];
                if part.form != Form::Unit {
                    return Err(self.unexpected(Found::Enum, place, expected));
                }
                self.source
                    .unit(at, part.node)
                    .map(|()| Reference::Buffer(part.spelled(choice.spelling)))
            }
            (found, place) => Err(self.unexpected(found, place, expected)),
        }
    }

    /// The scalar of a node of the type `prim`. A file with types of its own may store another.
    #[inline]
    pub(super) fn stored_scalar(&mut self, place: Place<S::At>, prim: Prim) -> Result<Scalar> {
        let stored = self.source.scalar(place.at, place.id, prim)?;
        if stored.prim() == prim {
            Ok(stored)
        } else {
            converted(stored, prim, false, &prim.name())
        }
    }

    /// Reads what was found, which must be a leaf.
    pub(super) fn found_leaf(
        &mut self,
        found: Found,
        place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Result<Leaf<'de, '_>> {
        Ok(match found {
            Found::Unit => Leaf::Unit,
            Found::Byte(byte) => Leaf::Scalar(byte.into()),
            Found::Prim(prim) => Leaf::Scalar(self.stored_scalar(place, prim)?),
            Found::String | Found::Enum => Leaf::Text(self.coerce_text(place, expected)?),
            Found::Bytes => {
                let bytes = self.source.bytes(place.at, place.id)?;
                self.nodes[place.id].check_length(&bytes)?;
                Leaf::Bytes(bytes)
            }
            _ => return Err(self.unexpected(found, place, expected)),
        })
    }

    pub(super) fn unit(&mut self, place: Place<S::At>, expected: &dyn Expected) -> Result<()> {
        match self.find_behind(place, Want::Any, None)? {
            (Found::Unit | Found::None, _) => Ok(()),
            (_, place) if self.nodes[place.id].fixed_len() == Some(0) => {
                self.source.open(place.at, place.id).map(drop)
            }
            (found, place) => Err(self.unexpected(found, place, expected)),
        }
    }

    /// The place of an option's content.
    #[inline]
    pub(super) fn option(&mut self, place: Place<S::At>) -> Result<Option<Place<S::At>>> {
        let node = &self.nodes[place.id];
        if node.kind != Kind::Option {
            return self.coerce_option(place);
        }
        match self.source.option(place.at, place.id)? {
            Some(at) => Ok(Some(self.enter(place.depth, at, node.inner())?)),
            None => Ok(None),
        }
    }

    fn coerce_option(&mut self, place: Place<S::At>) -> Result<Option<Place<S::At>>> {
        if self.nodes[place.id].kind == Kind::Weak {
            // The place stays, so that a `Weak` can ask for the pointer, and any other type for a copy.
            return self.source.weak(place.at, place.id)?.map(|_| place.again()).transpose();
        }
        let (found, content) = self.find_behind(place, Want::Option, None)?;
        Ok((found == Found::Some).then_some(content))
    }

    /// Steps through a pointer that the type has too, and tells the type which object it is.
    #[inline(never)]
    pub(super) fn pointer(&mut self, mut place: Place<S::At>, kind: Kind) -> Result<Place<S::At>> {
        let node = &self.nodes[place.id];
        if node.kind == Kind::Option && self.nodes[node.inner()].kind == kind {
            place = self
                .option(place)?
                .ok_or_else(|| Error::mismatch("there is `None` here, and no pointer"))?;
        }
        let node = &self.nodes[place.id];
        let pointer = match node.kind {
            Kind::Shared => Some(self.source.shared(place.at, place.id)?),
            Kind::Weak => self.source.weak(place.at, place.id)?,
            _ => None,
        };
        let Some((key, target)) = pointer else {
            offer(None);
            return place.again();
        };
        let target = self.enter(place.depth, target, node.inner())?;
        offer(key.map(|key| Pointer { key, offset: self.source.offset(place.at), node: place.id }));
        Ok(target)
    }
}

/// The same value as a `prim`. Only a dynamic number is rounded to a float, as it would be in JSON.
#[inline(never)]
pub(in crate::codec) fn converted(
    scalar: Scalar,
    prim: Prim,
    is_dynamic: bool,
    expected: &dyn Expected,
) -> Result<Scalar> {
    let rounded = || {
        let float = match scalar.prim() {
            Prim::F64 => f64::from_bits(scalar.bits() as u64),
            Prim::U128 => scalar.bits() as f64,
            from if from.is_integer() => scalar.extended() as f64,
            _ => return None,
        };
        match prim {
            Prim::F32 => Some((float as f32).into()),
            Prim::F64 => Some(float.into()),
            _ => None,
        }
    };
    scalar.convert(prim).or_else(|| rounded().filter(|_| is_dynamic)).ok_or_else(|| {
        Error::mismatch(format_args!(
            "invalid value: the {} {scalar}, expected {expected}",
            scalar.prim().name()
        ))
    })
}
