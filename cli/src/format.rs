//! The five formats, and how a file's is told.

use crate::failure::{Failure, Result};
use crate::input;
use crate::types::Type;
use clap::ValueEnum;
use polywire::{Value, astbin, icepack, onegui};
use std::fmt::{self, Display};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Ssz,
    Lutra,
    Icepack,
    Onegui,
    Astbin,
}

impl Format {
    /// Whether a file holds neither names nor types, and so means nothing without a schema.
    pub fn is_positional(self) -> bool {
        matches!(self, Format::Ssz | Format::Lutra)
    }

    /// What JSON's null is where no schema says. The other formats read a unit as an empty option
    /// too, but to AstBin it is a node.
    pub fn null(self) -> Value {
        if self == Format::Astbin { Value::None } else { Value::Unit }
    }

    /// The format that an extension names, as in `block.ssz_snappy` or `save.icepack`.
    pub fn of_name(path: &Path) -> Option<Format> {
        let named = |extension: &String| match &**extension {
            "ssz_snappy" => Some(Format::Ssz),
            "ogui" => Some(Format::Onegui),
            "ast" => Some(Format::Astbin),
            name => Format::from_str(name, false).ok(),
        };
        input::extensions(path).iter().rev().find_map(named)
    }

    /// The format of a file. SSZ and Lutra can start with any bytes, so where the name or the
    /// schema points to one of them, only a file that is whole in another format overrules that.
    pub fn detect(path: &Path, bytes: &[u8], ty: Option<&Type>) -> Result<Format> {
        let implied = Format::of_name(path).or(ty.and_then(|ty| ty.notation));
        let marked = match bytes {
            [b'D', b'A', b'T', b'A', ..] => Some(Format::Onegui),
            [4..=7, 0, ..] => Some(Format::Icepack),
            _ => astbin::Revision::detect(bytes).map(|_| Format::Astbin),
        };
        let is_whole = |format: &Format| match format {
            Format::Onegui => onegui::chunks(bytes).all(|chunk| chunk.is_ok()),
            // Ten bytes are a file without objects, and also many a small number.
            Format::Icepack => {
                icepack::Document::from_bytes(bytes).is_ok_and(|file| !file.objects().is_empty())
            }
            _ => astbin::Options::new().explain(bytes).fault().is_none(),
        };
        let found = match implied {
            Some(implied) if implied.is_positional() => marked.filter(is_whole).or(Some(implied)),
            _ => marked.or(implied),
        };
        found.ok_or_else(|| match ty {
            Some(_) => Failure::usage("cannot tell the format: give `--format`"),
            None => Failure::usage("this is no Icepack, OneGUI or AstBin file")
                .hint(["for SSZ or Lutra, give the type with `--schema` and `--type`"]),
        })
    }
}

impl Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["SSZ", "Lutra", "Icepack", "OneGUI", "AstBin"][*self as usize])
    }
}
