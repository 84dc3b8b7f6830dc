//! Says what each byte of a file means, chunk by chunk. Tables are explained as they are written,
//! so no schema is needed.

use super::document::Data;
use super::parser::{Chunk, Exported, Found, Loader, Watch, frame};
use super::shapes::{Marker, ShapeId};
use super::tables::{Code, Dialect};
use super::wire::{read_ostr, word};
use crate::base::cursor::Cursor;
use crate::base::escape::Short;
use crate::base::limits::Meter;
use crate::base::{Prim, Scalar};
use crate::{Explanation, Limits, Result, Span};
use std::fmt::Arguments;
use std::ops::Range;

pub(super) fn explain<'a>(file: &'a [u8], loader: Loader<'_>, limits: &Limits) -> Explanation<'a> {
    let mut spans = Vec::new();
    let fault = each_chunk(file, loader, limits, &mut spans).err();
    Explanation::new(file, spans, fault)
}

fn each_chunk(
    file: &[u8],
    loader: Loader<'_>,
    limits: &Limits,
    spans: &mut Vec<Span>,
) -> Result<()> {
    let mut meter = Meter::reading(limits, file.len());
    let explainer = || Explainer { file, spans: Vec::new(), number: 0, trail: Vec::new(), end: 0 };
    let mut start = 0;
    loop {
        let mut header = explainer();
        let end = frame(file, start, &mut header);
        let has_header = header.spans.len() == 2;
        spans.append(&mut header.spans);
        if has_header {
            // A chunk that is cut short is explained as far as it goes.
            let input = end.as_ref().map_or(file, |&end| &file[..end]);
            let (chunk, mut content) = loader.content(input, start, &mut meter, explainer);
            spans.append(&mut content.spans);
            if end.is_ok() {
                chunk?;
            }
        }
        start = end?;
        if start == file.len() {
            return Ok(());
        }
    }
}

struct Explainer<'a> {
    file: &'a [u8],
    spans: Vec<Span>,
    /// The definition at hand.
    number: usize,
    trail: Vec<(ShapeId, u32)>,
    /// How far the spans reach.
    end: usize,
}

impl Explainer<'_> {
    fn path(&self, chunk: &Chunk<'_>, trail: &[(ShapeId, u32)]) -> String {
        let path = chunk.shapes.path(trail);
        let dot = if path.is_empty() || path.starts_with('[') { "" } else { "." };
        format!("data[{}]{dot}{path}", self.number)
    }

    /// Explains the bytes up to `end` that no field has, in the innermost compound of `depth`.
    fn padding(&mut self, chunk: &Chunk<'_>, depth: usize, end: usize) {
        if end > self.end {
            let path = self.path(chunk, &self.trail[..depth]);
            self.note(self.end..end, format_args!("{path}"), format_args!("padding"));
        }
    }

    fn value(&mut self, found: &Found<'_>) {
        let (chunk, mut bytes) = (found.chunk, found.bytes.clone());
        let meaning = meaning(found, self.file);
        let mut number = String::new();
        if let Some(step) = found.within {
            if chunk.dialect == Dialect::Document {
                bytes.start -= 4;
                number = format!("type {}, ", word(&self.file[bytes.clone()], 0));
            }
            self.padding(chunk, self.trail.len(), bytes.start);
            self.trail.push(step);
        }
        // Values that take no bytes of their own can far outnumber the bytes.
        if bytes.end > self.end {
            let path = self.path(chunk, &self.trail);
            self.note(bytes, format_args!("{path}"), format_args!("{number}{meaning}"));
        }
    }
}

fn meaning(found: &Found<'_>, file: &[u8]) -> String {
    let (shape, bytes) = (&found.chunk.shapes[found.shape], &file[found.bytes.clone()]);
    let label = found.chunk.shapes.label(found.shape);
    let scalar = match shape.marker {
        Marker::Prim(prim @ (Prim::Bool | Prim::Char)) => Scalar::read(prim, bytes, 0).ok(),
        _ => None,
    };
    let value = match shape.code {
        Code::Pointer | Code::WeakPointer if word(bytes, 0) == 0 => "null".into(),
        Code::Pointer => format!("data {}", word(bytes, 0)),
        Code::WeakPointer => format!("data {}, offset {}", word(bytes, 0), word(bytes, 1)),
        Code::DynamicArray => format!("count {}, capacity {}", word(bytes, 0), word(bytes, 1)),
        Code::String => {
            let bytes = read_ostr(&mut Cursor::new(bytes, 0)).unwrap_or_default();
            match std::str::from_utf8(bytes) {
                Ok(text) if shape.marker != Marker::Bytes => format!("\"{}\"", Short(text)),
                _ => format!("{} bytes", bytes.len()),
            }
        }
        code => match (scalar, Data::number(code, bytes)) {
            (Some(scalar), _) => scalar.to_string(),
            (None, Some(number)) => number.to_string(),
            (None, None) => return label.to_string(),
        },
    };
    format!("{label}: {value}")
}

impl Watch for Explainer<'_> {
    fn note(&mut self, bytes: Range<usize>, path: Arguments<'_>, meaning: Arguments<'_>) {
        self.end = self.end.max(bytes.end);
        self.spans.push(Span::new(bytes.start, bytes.len(), path, meaning));
    }

    fn definition(&mut self, number: usize, name: &str, found: Found<'_>) {
        self.number = number;
        let (chunk, Range { start, end }) = (found.chunk, found.bytes);
        let path = self.path(chunk, &[]);
        if chunk.dialect == Dialect::Document {
            self.note(start..end - 4, format_args!("{path}"), format_args!("{}", Exported(name)));
        }
        let (ty, label) = (word(&self.file[end - 4..], 0), chunk.shapes.label(found.shape));
        self.note(end - 4..end, format_args!("{path}"), format_args!("type {ty}, {label}"));
    }

    fn leaf(&mut self, found: Found<'_>) {
        self.value(&found);
        self.trail.pop();
    }

    fn enter(&mut self, found: Found<'_>) -> Result<usize> {
        self.value(&found);
        Ok(0)
    }

    fn leave(&mut self, chunk: &Chunk<'_>, _token: usize, end: usize) {
        self.padding(chunk, self.trail.len(), end);
        self.trail.pop();
    }
}
