//! Changes one value in a file's bytes.
//!
//! The formats with tables are changed through their `Document`s, which keep all that JSON cannot
//! say. SSZ and Lutra hold nothing but the value.

mod positional;
mod stated;

pub use stated::Stated;

use crate::args::LimitArgs;
use crate::codec::{Codec, Source};
use crate::failure::{Failure, Result};
use crate::json::{Json, dotnet, fit, path};
use crate::nodes::{self, Typed};
use crate::types::Type;
use polywire::{Error, ErrorCode, Value, astbin, icepack};
use serde::de::IgnoredAny;

pub struct Edit<'a> {
    pub source: &'a Source,
    pub ty: Option<&'a Type>,
    pub path: &'a str,
    pub json: Json<'a>,
    pub stated: Option<Stated>,
    /// Whether the result takes the place of the file.
    pub replaces: bool,
    pub limits: &'a LimitArgs,
}

impl Edit<'_> {
    /// The new bytes.
    pub fn apply(&self) -> Result<Vec<u8>> {
        let (bytes, fault) = (&self.source.bytes, |error| self.source.fault(&error, self.ty));
        match &self.source.codec {
            Codec::Ssz(options) => self.in_ssz(options),
            Codec::Lutra(options) => self.in_lutra(options),
            Codec::Icepack(options) => {
                // A schema that is not the file's would put the value in with the wrong type.
                self.ty.map_or(Ok(()), |ty| self.source.check_slots(Some(ty)))?;
                let mut file = options.document(bytes).map_err(fault)?;
                self.in_icepack(&mut file)?;
                Ok(file.to_bytes()?)
            }
            Codec::Onegui(options) => {
                let mut file = options.document(bytes).map_err(fault)?;
                let done = file.set_path(self.path, &self.value()?);
                done.map_err(|error| refused(error, file.get_path(self.path)))?;
                Ok(file.to_bytes()?)
            }
            Codec::Astbin(_) => {
                let mut file = astbin::Document::from_bytes(bytes).map_err(fault)?;
                let done = file.set_path(self.path, &self.value()?);
                done.map_err(|error| refused(error, file.get_path(self.path)))?;
                Ok(file.to_bytes()?)
            }
        }
    }

    /// The schema's type at the path.
    fn node(&self) -> Typed<'_> {
        nodes::at(self.ty?.schema.root(), &path::steps(self.path)?)
    }

    fn value(&self) -> Result<Value> {
        let fitted = match self.stated {
            Some(stated) => stated.read(&self.json),
            None => fit::to_value(
                self.json.clone(),
                self.node(),
                self.source.format,
                self.limits.nesting(),
            ),
        };
        fitted.map_err(|failure| failure.within("the new value"))
    }

    /// To the library a dynamic number of 64 bits has no stated type, as JSON's numbers are such.
    fn in_icepack(&self, file: &mut icepack::Document) -> Result<()> {
        let (path, value) = (self.path, self.value()?);
        match (self.stated.filter(|_| self.ty.is_none()), &value) {
            (Some(_), Value::U64(number)) => file.set_path(path, number),
            (Some(_), Value::I64(number)) => file.set_path(path, number),
            (Some(_), Value::F64(number)) => file.set_path(path, number),
            (Some(_), Value::String(text)) => file.set_path(path, text),
            (Some(_), Value::None) => file.set_path(path, &None::<String>),
            (Some(Stated::Decimal), &Value::U128(bits)) => {
                file.set_path(path, &dotnet::from_bits::<icepack::Decimal>(bits)?)
            }
            (Some(Stated::Guid), &Value::U128(bits)) => {
                file.set_path(path, &dotnet::from_bits::<icepack::Guid>(bits)?)
            }
            _ => file.set_path(path, &value),
        }
        .map_err(|error| refused(error, file.get_path(path)))
    }
}

/// If `reading` the old value fails in the same way, the fault is in the path.
fn refused(error: Error, reading: polywire::Result<IgnoredAny>) -> Failure {
    match error.code() {
        ErrorCode::UntypedFields => {
            Failure::usage(error.with_advice("give its type with `--as` or `--schema`").to_string())
        }
        _ if reading.is_err_and(|other| other.to_string() == error.to_string()) => {
            Failure::usage(error)
        }
        _ => error.into(),
    }
}
