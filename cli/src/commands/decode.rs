//! `polywire decode`: a file's value as JSON.

use super::about;
use crate::args::{Decode, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::{self, path, show::show};
use crate::shape::{Part, Shape, listed};
use crate::terminal;
use crate::types::{self, Type};
use polywire::{ErrorCode, ErrorKind, Value, icepack};

pub fn run(args: &Decode, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let (file, ty) = (&*args.file, ty.as_ref());
    let source = about(file, || Source::open(file, &args.source.read, ty, limits))?;
    let path = args.path.as_deref().unwrap_or_default();

    if let (Codec::Ssz(options), Some(ty)) = (&source.codec, ty) {
        let whole = about(file, || codec::view(&source.bytes, options, ty))?;
        let part = whole.get(path::trimmed(path)).map_err(Failure::usage)?;
        return json::print(&args.output, &part.to_json()?, args.compact);
    }

    let value = match source.value() {
        Ok(value) => value,
        Err(error)
            if source.format == Format::Icepack
                && ty.is_none()
                && error.kind() == ErrorKind::Unsupported =>
        {
            return list_tables(args, &source.bytes);
        }
        Err(error) if error.code() == ErrorCode::CopiedCycle => {
            let failure = Failure::data("the objects form a cycle, which JSON cannot show");
            let failure =
                if error.path().is_empty() { failure } else { failure.within(error.path()) };
            let hint = match source.format {
                Format::Icepack => "`polywire explain` shows each object once",
                _ => "`polywire graph` and `polywire explain` show each object once",
            };
            return about(file, || Err(failure.hint([hint])));
        }
        Err(error) => return about(file, || Err(source.fault(&error, ty))),
    };
    let shape = Shape::of(ty.map(|ty| &ty.schema));
    if let Some(remark) = absent_fields(&value, &shape) {
        terminal::note(&remark);
    }
    let whole = about(file, || show(value, &shape, source.format, args.exact, limits.nesting()))?;
    json::print(&args.output, path::pick(&whole, path)?, args.compact)
}

/// Formats with names may leave any field out, so a file of another type reads as an empty struct.
pub fn absent_fields(value: &Value, shape: &Shape) -> Option<String> {
    let root = shape.node(Shape::ROOT).filter(|root| root.kind == "struct")?;
    let Value::Map(fields) = value else { return None };
    let is_there = |part: &Part| {
        fields.iter().any(|(key, _)| matches!(key, Value::String(name) if part.goes_by(name)))
    };
    listed("the file lacks the type's fields", "", shape.lacking(root, is_there))
}

fn list_tables(args: &Decode, bytes: &[u8]) -> Result<()> {
    const WHY: &str = "an Icepack file names its fields, but does not say what types they have";
    let document = about(&args.file, || Ok(icepack::Document::from_bytes(bytes)?))?;
    if args.path.is_some() {
        return Err(types::missing(WHY));
    }
    terminal::note(&format!(
        "{WHY}; these are its tables and raw slots, and `--schema` gives JSON"
    ));
    args.output.print(document)
}
