//! Fits parsed JSON to a schema, which gives the value to encode.

use super::{Json, TAGS, TOO_DEEP, scalar};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::shape::{Id, Node, Part, Shape, listed};
use polywire::Value;
use std::borrow::Cow;

pub fn fit(json: &Json<'_>, shape: &Shape, format: Format, nesting: usize) -> Result<Value> {
    Fitter { shape, format }.value(json, Shape::ROOT, nesting).map_err(Failure::from)
}

/// What does not fit, and the steps to it from the inside out.
struct Misfit {
    message: String,
    steps: Vec<String>,
}

type Fitted = Result<Value, Misfit>;
type Members<'a> = [(Cow<'a, str>, Json<'a>)];

impl From<String> for Misfit {
    fn from(message: String) -> Self {
        Misfit { message, steps: Vec::new() }
    }
}

impl Misfit {
    fn under(mut self, step: String) -> Self {
        self.steps.push(step);
        self
    }

    fn in_field(self, name: &str) -> Self {
        self.under(format!(".{name:.64}"))
    }

    fn in_item(self, index: usize) -> Self {
        self.under(format!("[{index}]"))
    }
}

impl From<Misfit> for Failure {
    fn from(Misfit { message, steps }: Misfit) -> Failure {
        const MOST_STEPS: usize = 32;
        let path: String = steps.iter().take(MOST_STEPS).rev().map(String::as_str).collect();
        match steps.len() {
            0 => Failure::data(message),
            1..=MOST_STEPS => Failure::data(message).within(super::path::trimmed(&path)),
            _ => Failure::data(message).within(format_args!("..{path}")),
        }
    }
}

struct Fitter<'a> {
    shape: &'a Shape,
    format: Format,
}

/// The key and the content of an object that is a tag.
fn tag<'j, 'a>(json: &'j Json<'a>) -> Option<(&'j str, &'j Json<'a>)> {
    match json {
        Json::Object(members) if members.len() == 1 && TAGS.contains(&&*members[0].0) => {
            Some((&members[0].0, &members[0].1))
        }
        _ => None,
    }
}

fn read_scalar(kind: &str, json: &Json<'_>) -> Fitted {
    let value = json.as_text().and_then(|text| scalar::read(kind, text));
    Ok(value.ok_or_else(|| json.is_not(scalar::describe(kind)))?)
}

fn unknown(what: &str, name: &str, node: &Node) -> Misfit {
    let known = listed("; the type has", name, node.names()).unwrap_or_default();
    format!("there is no {what} `{name:.64}`{known}").into()
}

impl Fitter<'_> {
    fn value(&self, json: &Json<'_>, id: Id, nesting: usize) -> Fitted {
        let nesting = nesting.checked_sub(1).ok_or_else(|| TOO_DEEP.to_owned())?;
        let Some(node) = self.shape.node(id) else { return self.dynamic(json, nesting) };
        match (&*node.kind, json) {
            ("shared", _) => self.value(json, node.inner(), nesting),
            ("option" | "weak", Json::Null) => Ok(Value::None),
            ("option", _) => {
                let content = tag(json).filter(|tag| tag.0 == "$some").map_or(json, |tag| tag.1);
                Ok(Value::Some(self.value(content, node.inner(), nesting)?.into()))
            }
            ("seq" | "array" | "tuple", Json::Array(items))
                if node.fixed_len().is_none_or(|len| len == items.len() as u64) =>
            {
                self.items(items, Some(node), nesting)
            }
            ("struct", Json::Object(members)) => self.fields(members, node, nesting),
            ("map", Json::Object(members)) => self.map(json, members, node.inner(), nesting),
            ("enum", Json::Object(members)) if members.len() == 1 => {
                let (name, content) = &members[0];
                let part = node.find(name).ok_or_else(|| unknown("variant", name, node))?;
                let content = self.value(content, Some(part.node), nesting);
                let content = content.map_err(|misfit| misfit.in_field(name))?;
                Ok(Value::Map(vec![((**name).into(), content)]))
            }
            _ => self.leaf(json, node),
        }
    }

    fn leaf(&self, json: &Json<'_>, node: &Node) -> Fitted {
        let holds_bytes = || self.shape.node(node.inner()).is_some_and(|item| item.kind == "u8");
        let expected: Cow<'_, str> = match (&*node.kind, json) {
            ("unit", Json::Null) => return Ok(Value::Unit),
            ("bool", Json::Bool(value)) => return Ok(Value::Bool(*value)),
            ("string", Json::String(text)) => return Ok((**text).into()),
            ("enum", Json::String(name)) => match node.find(name) {
                Some(part) if part.form == "unit" => return Ok((**name).into()),
                Some(_) => format!("{{\"{name}\": ...}}").into(),
                None => return Err(unknown("variant", name, node)),
            },
            ("seq" | "array", Json::String(_)) if holds_bytes() => {
                return read_scalar("bytes", json);
            }
            ("bytes", Json::Array(items)) => {
                let byte = |(index, item): (usize, &Json<'_>)| {
                    read_scalar("u8", item).map_err(|misfit| misfit.in_item(index))
                };
                return items
                    .iter()
                    .enumerate()
                    .map(byte)
                    .collect::<Result<_, _>>()
                    .map(Value::Seq);
            }
            ("unit", _) => "null".into(),
            ("weak", _) => "null, as JSON cannot say which object a weak pointer means".into(),
            ("bool", _) => "true or false".into(),
            ("string", _) => "a string".into(),
            ("enum", _) => "a variant's name, or an object with one key".into(),
            ("struct" | "map", _) => "an object".into(),
            ("seq" | "array" | "tuple", _) => node
                .fixed_len()
                .map_or("an array".into(), |len| format!("an array of {len}").into()),
            (kind, _) => return read_scalar(kind, json),
        };
        Err(json.is_not(expected).into())
    }

    fn dynamic(&self, json: &Json<'_>, nesting: usize) -> Fitted {
        match (json, tag(json)) {
            (_, Some(("$some", content))) => {
                Ok(Value::Some(self.value(content, None, nesting)?.into()))
            }
            (Json::Object(members), None | Some(("$map", _))) => {
                self.map(json, members, None, nesting)
            }
            (_, Some(("$none", Json::Null))) => Ok(Value::None),
            (_, Some(("$unit", Json::Null))) => Ok(Value::Unit),
            (_, Some(("$none" | "$unit", content))) => Err(content.is_not("null").into()),
            (_, Some((tag, content))) => read_scalar(&tag[1..], content),
            (Json::Null, _) => Ok(self.format.null()),
            (Json::Bool(value), _) => Ok(Value::Bool(*value)),
            (Json::Number(text), _) => Ok(scalar::read_bare(text)
                .ok_or_else(|| json.is_not("a number that fits 128 bits or a double"))?),
            (Json::String(text), _) => Ok((**text).into()),
            (Json::Array(items), _) => self.items(items, None, nesting),
        }
    }

    fn items(&self, items: &[Json<'_>], node: Option<&Node>, nesting: usize) -> Fitted {
        let mut values: Vec<Value> = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            let value = self.value(item, node.and_then(|node| node.item(index)), nesting);
            values.push(value.map_err(|misfit| misfit.in_item(index))?);
        }
        Ok(Value::Seq(values))
    }

    fn fields(&self, members: &Members<'_>, node: &Node, nesting: usize) -> Fitted {
        let mut fields: Vec<(Value, Value)> = Vec::with_capacity(members.len());
        for (name, json) in members {
            let part = node.find(name).ok_or_else(|| unknown("field", name, node))?;
            let value = self.value(json, Some(part.node), nesting);
            fields.push(((**name).into(), value.map_err(|misfit| misfit.in_field(name))?));
        }
        // The other formats can store that a field is absent, and `decode` then leaves it out.
        let is_there = |part: &Part| members.iter().any(|(name, _)| part.goes_by(name));
        match self.shape.lacking(node, is_there).next().filter(|_| self.format.is_positional()) {
            Some(name) => Err(format!("the field `{name}` is missing").into()),
            None => Ok(Value::Map(fields)),
        }
    }

    fn map(&self, json: &Json<'_>, members: &Members<'_>, entry: Id, nesting: usize) -> Fitted {
        let [key_id, value_id] = [0, 1].map(|index| self.shape.node(entry)?.item(index));
        let entry = |key: &Json<'_>, value: &Json<'_>| -> Result<(Value, Value), Misfit> {
            Ok((self.value(key, key_id, nesting)?, self.value(value, value_id, nesting)?))
        };
        let mut entries: Vec<(Value, Value)> = Vec::new();
        match tag(json) {
            Some(("$map", Json::Array(pairs))) => {
                for (index, pair) in pairs.iter().enumerate() {
                    let fitted = match pair {
                        Json::Array(pair) if pair.len() == 2 => entry(&pair[0], &pair[1]),
                        _ => Err(pair.is_not("a key and a value in an array").into()),
                    };
                    entries.push(fitted.map_err(|misfit| misfit.in_item(index).in_field("$map"))?);
                }
            }
            Some(("$map", other)) => {
                return Err(other.is_not("an array of pairs in `$map`").into());
            }
            _ => {
                for (key, value) in members {
                    let fitted = entry(&Json::String(Cow::Borrowed(key)), value);
                    entries.push(fitted.map_err(|misfit| misfit.in_field(key))?);
                }
            }
        }
        Ok(Value::Map(entries))
    }
}
