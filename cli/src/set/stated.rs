//! The types that `--as` can state.

use crate::failure::{Failure, Result};
use crate::json::{Json, dotnet, scalar};
use clap::ValueEnum;
use polywire::Value;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Stated {
    Bool,
    I8,
    I16,
    I32,
    I64,
    I128,
    U8,
    U16,
    U32,
    U64,
    U128,
    F32,
    F64,
    Char,
    String,
    Bytes,
    Decimal,
    Guid,
}

impl Stated {
    pub fn read(self, json: &Json<'_>) -> Result<Value> {
        let name = self.to_possible_value().expect("no type is hidden");
        let name = name.get_name();
        let value = match (self, json) {
            (Stated::Bool, Json::Bool(truth)) => Some(Value::Bool(*truth)),
            (Stated::String, Json::String(text)) => Some(Value::String(text.to_string())),
            (Stated::String, Json::Null) => Some(Value::None),
            (Stated::Decimal, _) => json.as_text().and_then(dotnet::decimal),
            (Stated::Guid, _) => json.as_text().and_then(dotnet::guid),
            _ => json.as_text().and_then(|text| scalar::read(name, text)),
        };
        value.ok_or_else(|| Failure::data(json.is_not(format_args!("a value of type `{name}`"))))
    }
}
