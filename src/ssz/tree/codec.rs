//! Writes and reads one part of a tree as a Rust type, under the part's own schema.

use super::cursor::PartType;
use super::types::Types;
use crate::base::OnceLock;
use crate::base::prelude::*;
use crate::schema::{Annotation, Id, Kind, Node, Traceable};
use crate::ssz::Options;
use crate::ssz::class::{self, Bound, Class};
use crate::{Error, Result, Schema};
use alloc::collections::BTreeSet;
use core::any::TypeId;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// For each node of a schema, the schema that has it as its root.
struct PartSchemas(Vec<OnceLock<Result<Schema>>>);

fn schema_of(whole: &Schema, id: Id) -> Result<Schema> {
    // Caching the root's schema inside itself would be a reference cycle, and leak it.
    if id == Schema::ROOT {
        return Ok(whole.clone());
    }
    let PartSchemas(schemas) = whole
        .layout(|whole| Ok(PartSchemas(whole.nodes().iter().map(|_| OnceLock::new()).collect())))?;
    let schema = schemas[id].get_or_init(|| Schema::new(whole.nodes().to_vec(), id));
    schema.as_ref().cloned().map_err(Error::duplicate)
}

/// Options whose schema is that of one part.
pub(super) struct PartCodec(Options);

impl PartCodec {
    pub fn new(types: Types<'_>, ty: PartType) -> Result<Self> {
        let schema = match ty {
            PartType::Node(id) => schema_of(&types.setup.schema, types.of(id).id)?,
            PartType::Byte | PartType::TextByte => Schema::of::<u8>()?,
            PartType::Bit => Schema::of::<bool>()?,
        };
        let mut options = types.setup.own_options.clone().schema(schema);
        // `Options::variant` is an error for a part that has no enum with that variant. It is not
        // needed either, as the tree's own bytes keep the selectors.
        options.0.settings.variant = None;
        Ok(PartCodec(options))
    }

    pub fn encode<'de, P: Serialize + Deserialize<'de>>(&self, part: &P) -> Result<Vec<u8>> {
        self.admit(Traceable::of::<P>(), typeid::of::<(Misfits, P)>(), Direction::Write)?;
        self.0.to_bytes(part)
    }

    pub fn decode<P: DeserializeOwned>(&self, bytes: &[u8]) -> Result<P> {
        self.admit(Traceable::of::<P>(), typeid::of::<(Misfits, P)>(), Direction::Read)?;
        self.0.from_bytes(bytes)
    }

    /// The codec fits one type to another's schema as if that were an older version of it. This
    /// refuses the types for which that would give a wrong value. The verdict is kept under `key`.
    fn admit(&self, ty: Traceable<'_>, key: TypeId, direction: Direction) -> Result<()> {
        let Misfits(misfits) = self.0.0.untyped().derived(key, |part| {
            let own = ty.schema().ok();
            Ok(Misfits(
                [Direction::Write, Direction::Read].map(|direction| misfit(own?, part, direction)),
            ))
        })?;
        misfits[direction as usize].as_ref().map_or(Ok(()), |misfit| Err(misfit.duplicate()))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Write,
    Read,
}

/// Why a Rust type cannot stand for a part, in each [`Direction`].
struct Misfits([Option<Error>; 2]);

/// What bytes mean, where serde's calls do not show it.
fn meaning(node: &Node) -> Option<&'static str> {
    match Class::of(node) {
        _ if node.kind != Kind::Bytes => None,
        _ if node.annotation(Annotation::BIG_ENDIAN).is_some() => Some("a big-endian integer"),
        Class::Uint(_) => Some("a little-endian integer"),
        Class::Bits(Bound::Exactly(_)) => Some("a bit vector"),
        Class::Bits(_) => Some("a bit list"),
        _ => None,
    }
}

/// The first reason why the Rust type with the schema `own` cannot stand for `part`, if any.
fn misfit(own: &Schema, part: &Schema, direction: Direction) -> Option<Error> {
    let (mut waiting, mut seen) = (vec![(Schema::ROOT, Schema::ROOT)], BTreeSet::new());
    while let Some((own_id, id)) = waiting.pop() {
        let (own_id, id) = (class::resolve(own.nodes(), own_id), class::resolve(part.nodes(), id));
        if !seen.insert((own_id, id)) {
            continue;
        }
        let (given, wanted) = (&own.nodes()[own_id], &part.nodes()[id]);
        let refuse = |fault: String| Some(part.blame(id, Error::mismatch(fault)));
        match (given.kind, wanted.kind) {
            (Kind::Dynamic, _) | (_, Kind::Dynamic) => {}
            // These are the bytes as serde has them, as in a `Value`.
            (Kind::Bytes, _) if given.annotations.is_empty() => {}
            (Kind::Option, Kind::Option) => waiting.push((given.inner(), wanted.inner())),
            (Kind::Option, Kind::Enum) | (Kind::Enum, Kind::Option) => {}
            (Kind::Option, _) => waiting.push((given.inner(), id)),
            (_, Kind::Option) => waiting.push((own_id, wanted.inner())),
            _ if meaning(given) != meaning(wanted) => {
                let [given, wanted] =
                    [given, wanted].map(|node| meaning(node).map_or(node.describe(), Into::into));
                return refuse(format!("the Rust type has {given}, and the tree has {wanted}"));
            }
            (Kind::Map | Kind::Enum, _) | (_, Kind::Map | Kind::Enum)
                if given.kind != wanted.kind => {}
            _ => {
                for index in 0..wanted.parts.len().max(given.parts.len()) {
                    match (counterpart(given, wanted, index), wanted.child(index)) {
                        (Some(given), Some(wanted)) => waiting.push((given, wanted)),
                        // The codec would write a stand-in, as for a field that `Serialize` skips.
                        (None, Some(_))
                            if direction == Direction::Write
                                && [given, wanted]
                                    .iter()
                                    .all(|it| Class::of(it) == Class::Container) =>
                        {
                            let name = class::field_name(wanted, index);
                            return refuse(format!(
                                "{} lacks the field `{name}`",
                                given.describe()
                            ));
                        }
                        _ => {}
                    }
                }
            }
        }
    }
    None
}

/// The part of `given` that the codec matches to part number `index` of `wanted`.
fn counterpart(given: &Node, wanted: &Node, index: usize) -> Option<Id> {
    if given.kind != wanted.kind || !matches!(given.kind, Kind::Struct | Kind::Enum) {
        return given.child(index);
    }
    let named = wanted.parts.get(index)?.names().find_map(|name| given.find(name));
    given.child(named.or_else(|| wanted.numbered(index))?.index)
}
