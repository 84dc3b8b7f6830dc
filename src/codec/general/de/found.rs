//! Finds what a place holds, behind the options, pointers and dynamic tags that the request lacks.

use super::Reader;
use crate::base::Prim;
use crate::base::prelude::*;
use crate::schema::{Kind, Tag};
use crate::wire::Place;
use crate::wire::{Source, Variant, Want};
use crate::{Error, Result};

/// The kind of value at a place, once what wraps it has been stepped through.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Found {
    /// Already read.
    Unit,
    None,
    /// The place is that of the content.
    Some,
    Prim(Prim),
    /// One of some bytes that are taken as a sequence.
    Byte(u8),
    String,
    Bytes,
    Items,
    Struct,
    Map,
    Enum,
}

impl<'de, S: Source<'de>> Reader<'_, 'de, S> {
    /// The usual content of a dynamic position is found in line, and all else by a call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn find(
        &mut self,
        place: Place<S::At>,
        want: Want,
    ) -> Result<(Found, Place<S::At>)> {
        if self.nodes[place.id].kind != Kind::Dynamic || want == Want::Option {
            return self.find_behind(place, want, None);
        }
        let (tag, at) = self.source.dynamic(place.at, place.id, want)?;
        let found = match tag {
            Tag::Prim(prim) => Found::Prim(prim),
            Tag::String => Found::String,
            Tag::Seq => Found::Items,
            Tag::Map => Found::Map,
            _ => return self.find_behind(place, want, Some((tag, at))),
        };
        Ok((found, place.payload(at, tag, self.nodes, self.limits)?))
    }

    /// Steps through pointers and dynamic tags, and through `Some` unless `want` can take one.
    /// `tagged` is what the source has said already about a dynamic `place`.
    pub(super) fn find_behind(
        &mut self,
        mut place: Place<S::At>,
        want: Want,
        mut tagged: Option<(Tag, S::At)>,
    ) -> Result<(Found, Place<S::At>)> {
        let shows_some = matches!(want, Want::Any | Want::Option);
        loop {
            let node = &self.nodes[place.id];
            let content = match node.kind {
                Kind::Shared => {
                    let (_, target) = self.source.shared(place.at, place.id)?;
                    place = self.enter(place.depth, target, node.inner())?;
                    continue;
                }
                Kind::Dynamic => {
                    let (tag, at) = match tagged.take() {
                        Some(tagged) => tagged,
                        None => self.source.dynamic(place.at, place.id, want)?,
                    };
                    let payload = place.payload(at, tag, self.nodes, self.limits);
                    match tag {
                        Tag::Unit => return Ok((Found::Unit, place)),
                        Tag::Absent => {
                            let offset = self.source.offset(place.at);
                            return Err(Error::invalid(offset, "only a field can be absent"));
                        }
                        Tag::None => None,
                        Tag::Some => Some(payload?),
                        _ if want == Want::Option => return Ok((Found::Some, place.again()?)),
                        _ => {
                            place = payload?;
                            continue;
                        }
                    }
                }
                Kind::Option => {
                    let content = self.source.option(place.at, place.id)?;
                    content.map(|at| self.enter(place.depth, at, node.inner())).transpose()?
                }
                Kind::Weak => {
                    let target = self.source.weak(place.at, place.id)?;
                    target.map(|(_, at)| self.enter(place.depth, at, node.inner())).transpose()?
                }
                Kind::Enum if want == Want::Option && node.is_option_like() => {
                    self.option_like(place)?
                }
                Kind::Unit => {
                    return self.source.unit(place.at, place.id).map(|()| (Found::Unit, place));
                }
                _ if want == Want::Option => return Ok((Found::Some, place.again()?)),
                Kind::Prim(prim) => return Ok((Found::Prim(prim), place)),
                Kind::String => return Ok((Found::String, place)),
                Kind::Bytes => return Ok((self.byte.map_or(Found::Bytes, Found::Byte), place)),
                Kind::Seq | Kind::Array(_) | Kind::Tuple => return Ok((Found::Items, place)),
                Kind::Struct => return Ok((Found::Struct, place)),
                Kind::Map => return Ok((Found::Map, place)),
                Kind::Enum => return Ok((Found::Enum, place)),
            };
            match content {
                None => return Ok((Found::None, place)),
                Some(content) if shows_some => return Ok((Found::Some, content)),
                Some(content) => place = content,
            }
        }
    }

    fn option_like(&mut self, place: Place<S::At>) -> Result<Option<Place<S::At>>> {
        let (variant, at) = self.source.variant(place.at, place.id)?;
        let index = self.known(&variant, place)?.index;
        let id = self.nodes[place.id].parts[index].node;
        if index == 0 {
            return self.source.unit(at, id).map(|()| None);
        }
        self.enter(place.depth, at, id).map(Some)
    }

    pub(super) fn known(
        &self,
        variant: &Variant,
        place: Place<S::At>,
    ) -> Result<crate::schema::Choice> {
        match variant {
            Variant::Known(choice) => Ok(*choice),
            Variant::Unknown(name) => Err(self.nodes[place.id].no_variant(name)),
        }
    }

    /// The text of a key in a dynamic map, which mostly is a field's name, for an error's path.
    #[cold]
    pub(super) fn dynamic_name(&mut self, key: Place<S::At>) -> Option<String> {
        const LONGEST: usize = 64;
        if self.nodes[key.id].kind != Kind::Dynamic {
            return None;
        }
        let (Found::String, place) = self.find_behind(key, Want::String, None).ok()? else {
            return None;
        };
        let name = self.source.text(place.at, place.id).ok()?;
        (1..=LONGEST).contains(&name.len()).then(|| name.to_owned())
    }

    /// Whether a field of a format that cannot omit one stands for an omitted field.
    #[inline]
    pub(in crate::codec) fn is_absent(&mut self, place: Place<S::At>) -> Result<bool> {
        if S::OMITS || self.nodes[place.id].kind != Kind::Dynamic {
            return Ok(false);
        }
        Ok(self.source.dynamic(place.at, place.id, Want::Any)?.0 == Tag::Absent)
    }
}
