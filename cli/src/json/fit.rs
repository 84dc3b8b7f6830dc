//! Fits parsed JSON to a schema, and serializes it as the `Value` that it stands for.

use super::misfit::Misfit;
use super::parse::{Items, Members};
use super::{Json, TAGS, TOO_DEEP, dotnet, scalar};
use crate::codec::Codec;
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::nearest::listed;
use crate::nodes::{NodeExt, Typed, lacking, typed};
use crate::terminal;
use polywire::reflect::{Form, Kind, Node};
use polywire::{Schema, Value};
use serde::ser::{Error as _, SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Once;

/// Writes the file.
pub fn to_bytes(
    json: Json<'_>,
    schema: Option<&Schema>,
    codec: &Codec,
    format: Format,
    nesting: usize,
) -> Result<Vec<u8>> {
    let fitter = Fitter::new(format, format == Format::Astbin && schema.is_none());
    let node = schema.and_then(|schema| typed(schema.root()));
    let written = codec.any().encode(&Root(Some(Fitted { fitter: &fitter, json, node, nesting })));
    let bytes = written.map_err(|error| fitter.failure(error))?;
    if fitter.has_links.get() {
        // Once is enough for all the values of a stream.
        static SAID: Once = Once::new();
        SAID.call_once(|| {
            terminal::note(
                "each `$link` is written as a map with that key, and is no link any more",
            )
        });
    }
    Ok(bytes)
}

/// The value by itself, for a part of a file.
pub fn to_value(json: Json<'_>, node: Typed<'_>, format: Format, nesting: usize) -> Result<Value> {
    let fitter = Fitter::new(format, false);
    polywire::to_value(Root(Some(Fitted { fitter: &fitter, json, node, nesting })))
        .map_err(|error| fitter.failure(error))
}

struct Fitter {
    format: Format,
    /// Whether an object with a `$type` is an AstBin node of that type.
    makes_nodes: bool,
    /// Why writing has failed. The error that serde passes up can hold only text.
    misfit: Cell<Option<Misfit>>,
    has_links: Cell<bool>,
}

/// The library traces the type that it writes. This one has no shape of its own, as `Value` has none.
pub struct Root<'a>(Option<Fitted<'a>>);

impl<'de> Deserialize<'de> for Root<'_> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Value::deserialize(input).map(|_| Root(None))
    }
}

impl Serialize for Root<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().ok_or_else(|| S::Error::custom("there is no JSON"))?.serialize(output)
    }
}

/// Some JSON, with the node that it must fit.
struct Fitted<'a> {
    fitter: &'a Fitter,
    json: Json<'a>,
    node: Typed<'a>,
    nesting: usize,
}

/// What one JSON value stands for. Its parts are not fitted yet.
enum Meaning<'a> {
    Leaf(Value),
    Text(Cow<'a, str>),
    /// The target of a `Shared`.
    Target(Typed<'a>),
    Some(Json<'a>, Typed<'a>),
    Items(Items<'a>, Typed<'a>),
    Bytes(Items<'a>),
    /// The fields of a struct or the one variant of an enum, each with its index in the node.
    Named(Vec<(usize, Cow<'a, str>, Json<'a>)>, Node<'a>),
    /// With the node of the map's entry.
    Map(Entries<'a>, Typed<'a>),
}

/// The keys and values of a map.
#[derive(Clone)]
enum Entries<'a> {
    Members(Members<'a>),
    /// The content of a `$map`.
    Pairs(Items<'a>),
}

impl<'a> Iterator for Entries<'a> {
    type Item = Result<[Json<'a>; 2], Misfit>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(match self {
            Entries::Members(members) => members.next().map(|(k, v)| Ok([Json::String(k), v]))?,
            Entries::Pairs(pairs) => match pairs.next()? {
                Json::Array(mut pair) if pair.len() == 2 => Ok([pair.next()?, pair.next()?]),
                other => Err(other.is_not("a key and a value in an array").into()),
            },
        })
    }
}

impl Entries<'_> {
    fn len(&self) -> usize {
        match self {
            Entries::Members(members) => members.len(),
            Entries::Pairs(pairs) => pairs.len(),
        }
    }

    /// Adds the step to entry number `index`.
    fn locate(&self, misfit: Misfit, index: usize) -> Misfit {
        match self {
            Entries::Members(members) => {
                misfit.in_field(&members.clone().nth(index).unwrap_or(("".into(), Json::Null)).0)
            }
            Entries::Pairs(_) => misfit.in_item(index).in_field("$map"),
        }
    }

    /// If the keys are all names and one is `$type`: its index, and the type.
    fn node_type(&self) -> Option<(usize, String)> {
        let mut found = None;
        for (index, entry) in self.clone().enumerate() {
            let [Json::String(key), value] = entry.ok()? else { return None };
            found = found.or((key == "$type").then_some((index, value)));
        }
        let (index, Json::String(name)) = found? else { return None };
        Some((index, name.into_owned()))
    }
}

/// The key and the content of an object that is a tag.
pub fn tag<'a>(json: &Json<'a>) -> Option<(&'static str, Json<'a>)> {
    let Json::Object(members) = json else { return None };
    let (key, content) = (members.len() == 1).then(|| members.clone().next())??;
    Some((TAGS.into_iter().find(|tag| *tag == key)?, content))
}

fn read_scalar(kind: &str, json: &Json<'_>) -> Result<Value, Misfit> {
    let value = json.as_text().and_then(|text| scalar::read(kind, text));
    Ok(value.ok_or_else(|| json.is_not(scalar::describe(kind)))?)
}

fn unknown(what: &str, name: &str, node: Node<'_>) -> Misfit {
    let known = listed("; the type has", name, node.names()).unwrap_or_default();
    format!("there is no {what} `{name:.64}`{known}").into()
}

fn map<'a>(
    json: &Json<'a>,
    members: &Members<'a>,
    entry: Typed<'a>,
) -> Result<Meaning<'a>, Misfit> {
    match tag(json) {
        Some(("$map", Json::Array(pairs))) => Ok(Meaning::Map(Entries::Pairs(pairs), entry)),
        Some(("$map", other)) => Err(other.is_not("an array of pairs in `$map`").into()),
        _ => Ok(Meaning::Map(Entries::Members(members.clone()), entry)),
    }
}

impl Fitter {
    fn new(format: Format, makes_nodes: bool) -> Self {
        Fitter { format, makes_nodes, misfit: Cell::new(None), has_links: Cell::new(false) }
    }

    fn failure(&self, error: polywire::Error) -> Failure {
        self.misfit.take().map_or(error.into(), Failure::from)
    }

    fn meaning<'a>(&self, json: &Json<'a>, node: Typed<'a>) -> Result<Meaning<'a>, Misfit> {
        let Some(node) = node else { return self.dynamic(json) };
        let holds_bytes = || node.inner().is_some_and(|item| item.kind() == Kind::U8);
        let expected: Cow<'_, str> = match (node.kind(), json) {
            (Kind::Shared, _) => return Ok(Meaning::Target(node.inner())),
            (Kind::Option | Kind::Weak, Json::Null) => return Ok(Meaning::Leaf(Value::None)),
            (Kind::Option, _) => {
                let tagged = tag(json).filter(|tag| tag.0 == "$some");
                return Ok(Meaning::Some(
                    tagged.map_or_else(|| json.clone(), |tag| tag.1),
                    node.inner(),
                ));
            }
            (Kind::Seq | Kind::Array(_) | Kind::Tuple, Json::Array(items))
                if node.fixed_len().is_none_or(|len| len == items.len()) =>
            {
                return Ok(Meaning::Items(items.clone(), Some(node)));
            }
            (Kind::Struct, Json::Object(members)) => return self.named(members, node, "field"),
            (Kind::Enum, Json::Object(members)) if members.len() == 1 => {
                return self.named(members, node, "variant");
            }
            (Kind::Map, Json::Object(members)) => return map(json, members, node.inner()),
            (Kind::Unit, Json::Null) => return Ok(Meaning::Leaf(Value::Unit)),
            (Kind::Bool, Json::Bool(value)) => return Ok(Meaning::Leaf(Value::Bool(*value))),
            (Kind::String, Json::String(text)) => return Ok(Meaning::Text(text.clone())),
            (Kind::Enum, Json::String(name)) => match node.find(name) {
                Some(part) if part.form() == Some(Form::Unit) => {
                    return Ok(Meaning::Text(name.clone()));
                }
                Some(_) => format!("{{\"{name}\": ...}}").into(),
                None => return Err(unknown("variant", name, node)),
            },
            (Kind::Seq | Kind::Array(_), Json::String(_)) if holds_bytes() => {
                return read_scalar("bytes", json).map(Meaning::Leaf);
            }
            (Kind::Bytes, Json::Array(items)) => return Ok(Meaning::Bytes(items.clone())),
            (Kind::Unit, _) => "null".into(),
            (Kind::Weak, _) => "null, as JSON cannot say which object a weak pointer means".into(),
            (Kind::Bool, _) => "true or false".into(),
            (Kind::String, _) => "a string".into(),
            (Kind::Enum, _) => "a variant's name, or an object with one key".into(),
            (Kind::Struct | Kind::Map, _) => "an object".into(),
            (Kind::Seq | Kind::Array(_) | Kind::Tuple, _) => node
                .fixed_len()
                .map_or("an array".into(), |len| format!("an array of {len}").into()),
            (kind, _) => {
                let value =
                    dotnet::read(node, json).map_or_else(|| read_scalar(kind.name(), json), Ok);
                return value.map(Meaning::Leaf);
            }
        };
        Err(json.is_not(expected).into())
    }

    fn dynamic<'a>(&self, json: &Json<'a>) -> Result<Meaning<'a>, Misfit> {
        Ok(Meaning::Leaf(match (json, tag(json)) {
            (_, Some(("$some", content))) => return Ok(Meaning::Some(content, None)),
            (Json::Object(members), None | Some(("$map", _))) => return map(json, members, None),
            (_, Some(("$none", Json::Null))) => Value::None,
            (_, Some(("$unit", Json::Null))) => Value::Unit,
            (_, Some(("$none" | "$unit", content))) => return Err(content.is_not("null").into()),
            (_, Some((tag, content))) => read_scalar(&tag[1..], &content)?,
            (Json::Null, _) => self.format.null(),
            (Json::Bool(value), _) => Value::Bool(*value),
            (Json::Number(text), _) => scalar::read_bare(text)
                .ok_or_else(|| json.is_not("a number that fits 128 bits or a double"))?,
            (Json::String(text), _) => return Ok(Meaning::Text(text.clone())),
            (Json::Array(items), _) => return Ok(Meaning::Items(items.clone(), None)),
        }))
    }

    fn named<'a>(
        &self,
        members: &Members<'a>,
        node: Node<'a>,
        what: &str,
    ) -> Result<Meaning<'a>, Misfit> {
        let mut parts = Vec::with_capacity(members.len().min(node.parts().len()));
        for (name, json) in members.clone() {
            let part = node.find(&name).ok_or_else(|| unknown(what, &name, node))?;
            parts.push((part.index(), name, json));
        }
        // The other formats can store that a field is absent, and `decode` then leaves it out.
        if node.kind() == Kind::Struct
            && self.format.is_positional()
            && let Some(name) = lacking(node, parts.iter().map(|part| part.0)).next()
        {
            return Err(format!("the field `{name}` is missing").into());
        }
        // The library would keep a copy of each field that comes before its turn.
        parts.sort_by_key(|part| part.0);
        Ok(Meaning::Named(parts, node))
    }

    fn refuse<E: serde::ser::Error>(&self, misfit: Misfit) -> E {
        self.misfit.set(Some(misfit));
        E::custom("the JSON does not fit its type")
    }

    /// If writing a part has failed for a misfit, adds the step to that part.
    fn within<E>(
        &self,
        written: Result<(), E>,
        step: impl FnOnce(Misfit) -> Misfit,
    ) -> Result<(), E> {
        written.inspect_err(|_| self.misfit.set(self.misfit.take().map(step)))
    }
}

/// serde's names are static. Each is leaked once, by a process that is about to end.
fn intern(name: &str) -> &'static str {
    thread_local!(static NAMES: RefCell<HashSet<&'static str>> = RefCell::default());
    NAMES.with_borrow_mut(|names| {
        let name: &'static str = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
        names.insert(name);
        name
    })
}

impl Serialize for Fitted<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let fitter = self.fitter;
        let meaning = match self.nesting {
            0 => Err(TOO_DEEP.to_owned().into()),
            _ => fitter.meaning(&self.json, self.node),
        };
        match meaning.map_err(|misfit| fitter.refuse::<S::Error>(misfit))? {
            Meaning::Leaf(value) => value.serialize(output),
            Meaning::Text(text) => output.serialize_str(&text),
            Meaning::Target(node) => self.part(self.json.clone(), node).serialize(output),
            Meaning::Some(content, node) => output.serialize_some(&self.part(content, node)),
            Meaning::Items(items, node) => {
                let mut seq = output.serialize_seq(Some(items.len()))?;
                for (index, item) in items.enumerate() {
                    let item = self.part(item, node.and_then(|node| node.item(index)));
                    fitter.within(seq.serialize_element(&item), |misfit| misfit.in_item(index))?;
                }
                seq.end()
            }
            Meaning::Bytes(items) => {
                let mut seq = output.serialize_seq(Some(items.len()))?;
                for (index, item) in items.enumerate() {
                    let byte = read_scalar("u8", &item).map_err(|misfit| misfit.in_item(index));
                    seq.serialize_element(&byte.map_err(|m| fitter.refuse::<S::Error>(m))?)?;
                }
                seq.end()
            }
            Meaning::Named(parts, node) => {
                let mut map = output.serialize_map(Some(parts.len()))?;
                for (index, name, json) in parts {
                    let written = map.serialize_entry(&*name, &self.part(json, node.item(index)));
                    fitter.within(written, |misfit| misfit.in_field(&name))?;
                }
                map.end()
            }
            Meaning::Map(entries, entry) => match fitter.makes_nodes.then(|| entries.node_type()) {
                Some(Some((index, ty))) => self.write_node(&entries, index, &ty, output),
                _ => self.write_map(&entries, entry, output),
            },
        }
    }
}

impl<'a> Fitted<'a> {
    fn part(&self, json: Json<'a>, node: Typed<'a>) -> Self {
        Fitted { fitter: self.fitter, json, node, nesting: self.nesting - 1 }
    }

    fn write_map<S: Serializer>(
        &self,
        entries: &Entries<'a>,
        entry: Typed<'a>,
        output: S,
    ) -> Result<S::Ok, S::Error> {
        let fitter = self.fitter;
        let [key_node, value_node] = [0, 1].map(|index| entry?.item(index));
        let mut map = output.serialize_map(Some(entries.len()))?;
        for (index, pair) in entries.clone().enumerate() {
            let written = pair.map_err(|misfit| fitter.refuse(misfit)).and_then(|[key, value]| {
                if fitter.makes_nodes && entries.len() == 1 && key.as_text() == Some("$link") {
                    fitter.has_links.set(true);
                }
                map.serialize_entry(&self.part(key, key_node), &self.part(value, value_node))
            });
            fitter.within(written, |misfit| entries.locate(misfit, index))?;
        }
        map.end()
    }

    /// Writes a node of the type `ty`, which entry number `type_index` gives.
    fn write_node<S: Serializer>(
        &self,
        entries: &Entries<'a>,
        type_index: usize,
        ty: &str,
        output: S,
    ) -> Result<S::Ok, S::Error> {
        let fitter = self.fitter;
        let mut node = output.serialize_struct(intern(ty), entries.len() - 1)?;
        let members = entries.clone().flatten().enumerate();
        for (index, [key, value]) in members.filter(|(index, _)| *index != type_index) {
            let name = intern(key.as_text().unwrap_or_default());
            let written = node.serialize_field(name, &self.part(value, None));
            fitter.within(written, |misfit| entries.locate(misfit, index))?;
        }
        node.end()
    }
}
