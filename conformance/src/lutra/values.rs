//! Turns a value, as the vectors spell it, into the [`Value`] that reading its bytes must give.

use super::types::{Member, Tree, Type};
use crate::verdict::Failure;
use polywire::Value;
use serde_json::Value as Json;
use std::str::FromStr;

impl Tree {
    pub fn value(&self, ty: &Type, json: &Json) -> Result<Value, Failure> {
        let value = match ty {
            Type::Bool => json.as_bool().map(Value::Bool),
            Type::Text => json.as_str().map(Value::from),
            Type::Int8 => integer(json).map(Value::I8),
            Type::Int16 => integer(json).map(Value::I16),
            Type::Int32 => integer(json).map(Value::I32),
            Type::Int64 => integer(json).map(Value::I64),
            Type::Uint8 => integer(json).map(Value::U8),
            Type::Uint16 => integer(json).map(Value::U16),
            Type::Uint32 => integer(json).map(Value::U32),
            Type::Uint64 => integer(json).map(Value::U64),
            Type::Float32 => match bits(json) {
                Some(bits) => bits.try_into().ok().map(f32::from_bits).map(Value::F32),
                None => json.as_f64().map(|wide| Value::F32(wide as f32)),
            },
            Type::Float64 => bits(json).map(f64::from_bits).or(json.as_f64()).map(Value::F64),
            Type::Array { item } => {
                let items =
                    json.as_array().map(|list| list.iter().map(|json| self.value(item, json)));
                items.map(Iterator::collect::<Result<_, _>>).transpose()?.map(Value::Seq)
            }
            Type::Option { item } => match only_entry(json) {
                Some(("some", content)) => Some(Value::Some(Box::new(self.value(item, content)?))),
                _ => (json.is_null() || json == "none").then_some(Value::None),
            },
            Type::Tuple { fields } => self.tuple(fields, json)?,
            Type::Enum { variants } => self.variant(variants, json)?,
            Type::Named { name } => return self.value(&self.definitions[name], json),
        };
        value.ok_or_else(|| {
            format!("unknown shape: {:.80} is no value of its type", json.to_string()).into()
        })
    }

    fn tuple(&self, fields: &[Member], json: &Json) -> Result<Option<Value>, Failure> {
        let names: Option<Vec<&str>> = fields.iter().map(|field| field.name.as_deref()).collect();
        let parts: Vec<&Json> = match (json, &names) {
            (Json::Array(items), _) => items.iter().collect(),
            (Json::Object(entries), Some(names)) if entries.len() == names.len() => {
                names.iter().filter_map(|&name| entries.get(name)).collect()
            }
            _ => return Ok(None),
        };
        if parts.len() != fields.len() {
            return Ok(None);
        }
        let values = fields.iter().zip(parts).map(|(field, json)| self.value(&field.ty, json));
        let values: Vec<Value> = values.collect::<Result<_, _>>()?;
        Ok(Some(match names {
            _ if values.is_empty() => Value::Unit,
            Some(names) => Value::Map(names.into_iter().map(Value::from).zip(values).collect()),
            None => Value::Seq(values),
        }))
    }

    fn variant(&self, variants: &[Member], json: &Json) -> Result<Option<Value>, Failure> {
        let empty = Json::Array(Vec::new());
        let chosen = json.as_str().map(|name| (name, &empty)).or(only_entry(json));
        let Some((name, payload)) = chosen else { return Ok(None) };
        let Some(variant) = variants.iter().find(|variant| variant.name.as_deref() == Some(name))
        else {
            return Ok(None);
        };
        let payload = self.value(&variant.ty, payload)?;
        Ok(Some(match &variant.ty {
            Type::Tuple { fields } if fields.is_empty() => name.into(),
            _ => Value::Map(vec![(name.into(), payload)]),
        }))
    }
}

/// A number, or its digits in a string.
fn integer<T: FromStr>(json: &Json) -> Option<T> {
    json.as_str().map_or_else(|| json.to_string().parse(), str::parse).ok()
}

fn bits(json: &Json) -> Option<u64> {
    u64::from_str_radix(json.as_str()?.strip_prefix("0x")?, 16).ok()
}

fn only_entry(json: &Json) -> Option<(&str, &Json)> {
    let (key, value) = json.as_object().filter(|entries| entries.len() == 1)?.iter().next()?;
    Some((key, value))
}
