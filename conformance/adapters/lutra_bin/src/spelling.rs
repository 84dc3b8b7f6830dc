//! Converts between `lutra-bin`'s values and the JSON of the vectors, along a type tree.

use lutra_bin::{Decode, Value};
use serde_json::{Value as Json, json};

/// Holds the tree's `definitions`.
pub struct Spelling<'a>(pub &'a Json);

fn members<'a>(node: &'a Json, key: &str) -> &'a [Json] {
    node[key].as_array().map_or(&[], Vec::as_slice)
}

impl<'a> Spelling<'a> {
    /// A node behind all names, and its kind.
    fn resolve(&self, mut node: &'a Json) -> (&'a Json, &'a str) {
        while let (Some("named"), Some(name)) = (node["kind"].as_str(), node["name"].as_str()) {
            node = &self.0[name];
        }
        (node, node["kind"].as_str().unwrap_or_default())
    }

    pub fn value(&self, node: &'a Json, json: &Json) -> Option<Value> {
        let (node, kind) = self.resolve(node);
        let choice = |tag, content| Some(Value::Enum(tag, Box::new(content)));
        match kind {
            "bool" => Some(Value::Prim8(json.as_bool()?.into())),
            "text" => Some(Value::new_text(json.as_str()?)),
            "array" => {
                let items = json.as_array()?.iter().map(|item| self.value(&node["item"], item));
                items.collect::<Option<_>>().map(Value::Array)
            }
            "tuple" => {
                let fields = members(node, "fields").iter().enumerate().map(|(index, field)| {
                    let part = json.get(index).or_else(|| json.get(field["name"].as_str()?))?;
                    self.value(&field["type"], part)
                });
                fields.collect::<Option<_>>().map(Value::Tuple)
            }
            "option" => match json.get("some") {
                Some(content) => choice(1, self.value(&node["item"], content)?),
                None => choice(0, Value::unit()),
            },
            "enum" => {
                let name = json.as_str().or_else(|| Some(json.as_object()?.keys().next()?))?;
                let tag = members(node, "variants").iter().position(|it| it["name"] == name)?;
                let ty = &node["variants"][tag]["type"];
                choice(tag, json.get(name).map_or(Some(Value::unit()), |it| self.value(ty, it))?)
            }
            _ => number(kind, json),
        }
    }

    pub fn json(&self, node: &'a Json, value: &Value) -> lutra_bin::Result<Json> {
        let (node, kind) = self.resolve(node);
        Ok(match (kind, value) {
            ("text", _) => json!(value.expect_text_cloned()?),
            // A dynamic value leaves a `Bool` as its byte, so the typed codec gives the verdict.
            ("bool", _) => json!(bool::decode(&[value.expect_prim8()?])?),
            (_, Value::Array(items)) => {
                items.iter().map(|item| self.json(&node["item"], item)).collect::<Result<_, _>>()?
            }
            (_, Value::Tuple(parts)) => self.tuple(node, parts)?,
            ("option", Value::Enum(0, _)) => Json::Null,
            ("option", Value::Enum(_, content)) => {
                json!({"some": self.json(&node["item"], content)?})
            }
            (_, Value::Enum(tag, content)) => {
                let (name, ty) = (&node["variants"][tag]["name"], &node["variants"][tag]["type"]);
                match ty["kind"] == "tuple" && members(ty, "fields").is_empty() {
                    true => name.clone(),
                    false => json!({name.as_str().unwrap_or_default(): self.json(ty, content)?}),
                }
            }
            (_, &Value::Prim8(bits)) => spelled(kind, bits.into(), (bits as i8).into()),
            (_, &Value::Prim16(bits)) => spelled(kind, bits.into(), (bits as i16).into()),
            (_, &Value::Prim32(bits)) => spelled(kind, bits.into(), (bits as i32).into()),
            (_, &Value::Prim64(bits)) => spelled(kind, bits, bits as i64),
        })
    }

    /// The decoder gives `{}` for any payload of no size, so missing parts have no size either.
    fn tuple(&self, node: &'a Json, parts: &[Value]) -> lutra_bin::Result<Json> {
        if node["kind"] == "enum" {
            return self.json(node, &Value::Enum(0, Box::new(Value::unit())));
        }
        let (fields, unit) = (members(node, "fields"), Value::unit());
        let parts = fields.iter().zip(parts.iter().chain(std::iter::repeat(&unit)));
        let parts = parts.map(|(field, part)| self.json(&field["type"], part));
        let parts: Vec<Json> = parts.collect::<Result<_, _>>()?;
        Ok(match fields.iter().map(|field| field["name"].as_str()).collect::<Option<Vec<_>>>() {
            Some(names) if !names.is_empty() => names.into_iter().zip(parts).collect(),
            _ => parts.into(),
        })
    }
}

fn number(kind: &str, json: &Json) -> Option<Value> {
    let text = json.as_str().map_or_else(|| json.to_string(), str::to_owned);
    let bits = match (kind, text.strip_prefix("0x")) {
        (_, Some(hex)) => u64::from_str_radix(hex, 16).ok()?,
        ("float32", _) => (json.as_f64()? as f32).to_bits().into(),
        ("float64", _) => json.as_f64()?.to_bits(),
        _ => text.parse::<i128>().ok()? as u64,
    };
    Some(match kind.trim_start_matches(char::is_alphabetic) {
        "8" => Value::Prim8(bits as u8),
        "16" => Value::Prim16(bits as u16),
        "32" => Value::Prim32(bits as u32),
        _ => Value::Prim64(bits),
    })
}

fn spelled(kind: &str, bits: u64, signed: i64) -> Json {
    match kind {
        "float32" => json!(format!("{bits:#010x}")),
        "float64" => json!(format!("{bits:#018x}")),
        "uint64" => json!(bits.to_string()),
        "int64" => json!(signed.to_string()),
        _ if kind.starts_with("int") => json!(signed),
        _ => json!(bits),
    }
}
