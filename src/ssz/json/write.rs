//! Shows valid bytes as canonical JSON.

use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::Id;
use crate::ssz::class::{self, Class};
use crate::ssz::de::{Reader, Scope};
use crate::ssz::digits::{Hex, decimal};
use crate::wire::Source;
use core::cell::RefCell;
use serde::ser::{Error as _, SerializeMap, SerializeSeq};
use serde::{Serialize, Serializer};

pub(in crate::ssz) struct Canonical<'a, 'de>(RefCell<Reader<'a, 'de>>);

impl<'a, 'de> Canonical<'a, 'de> {
    pub fn new(reader: Reader<'a, 'de>) -> Self {
        Canonical(RefCell::new(reader))
    }
}

impl Serialize for Canonical<'_, '_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let (scope, id) = self.0.borrow().root;
        Part { whole: self, scope, id }.serialize(output)
    }
}

#[derive(Clone, Copy)]
struct Part<'c, 'a, 'de> {
    whole: &'c Canonical<'a, 'de>,
    scope: Scope,
    id: Id,
}

impl Serialize for Part<'_, '_, '_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        Stack::with_room(0, || self.show(output))
    }
}

impl Part<'_, '_, '_> {
    fn show<S: Serializer>(self, output: S) -> Result<S::Ok, S::Error> {
        let Part { whole, scope, id } = self;
        let reader = || whole.0.borrow_mut();
        let (nodes, shapes, bytes) = {
            let reader = reader();
            (reader.nodes, reader.shapes, reader.slice(scope))
        };
        let (node, class) = (&nodes[id], class::with_bytes(nodes, id, |id| shapes[id].class));
        let parts = || {
            let mut open = reader().open(scope, id).map_err(S::Error::custom)?;
            Ok((0..open.len).map(move |index| {
                match (reader().part(&mut open, index), node.child(index)) {
                    (Ok(Some(scope)), Some(id)) => Ok(Part { whole, scope, id }),
                    (Err(error), _) => Err(S::Error::custom(error)),
                    _ => unreachable!("a compound has as many parts as it says"),
                }
            }))
        };
        match class {
            Class::Nothing => output.serialize_unit(),
            Class::Boolean => output.serialize_bool(bytes == [1]),
            Class::Uint(_) => output.serialize_str(&decimal(bytes)),
            Class::Byte | Class::Bytes(_) | Class::Bits(_) => output.collect_str(&Hex(bytes)),
            Class::Alias => Part { id: node.inner(), ..self }.serialize(output),
            Class::Items(_) => {
                let mut parts = parts()?;
                let mut array = output.serialize_seq(Some(parts.len()))?;
                parts.try_for_each(|part| array.serialize_element(&part?))?;
                array.end()
            }
            Class::Container => {
                let mut object = output.serialize_map(Some(node.parts.len()))?;
                for (index, part) in parts()?.enumerate() {
                    object.serialize_entry(&class::field_name(node, index), &part?)?;
                }
                object.end()
            }
            Class::Union | Class::Transparent => {
                let (index, scope) = reader().choice(scope, id).map_err(S::Error::custom)?;
                let data = class::option(node, index).map(|id| Part { whole, scope, id });
                let selectors: Vec<u8> =
                    class::selectors(node, index).filter(|_| class == Class::Union).collect();
                Selected { selectors: &selectors, data }.serialize(output)
            }
        }
    }
}

struct Selected<'s, 'c, 'a, 'de> {
    selectors: &'s [u8],
    data: Option<Part<'c, 'a, 'de>>,
}

impl Serialize for Selected<'_, '_, '_, '_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match (self.selectors.split_first(), self.data) {
            (None, Some(data)) => data.serialize(output),
            (None, None) => output.serialize_unit(),
            (Some((selector, selectors)), data) => {
                let mut object = output.serialize_map(Some(2))?;
                object.serialize_entry("selector", &selector.to_string())?;
                object.serialize_entry("data", &Selected { selectors, data })?;
                object.end()
            }
        }
    }
}
