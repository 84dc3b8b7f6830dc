//! Says what each byte of a file means, chunk by chunk. Tables are explained as they are written,
//! so no schema is needed.

use super::document::Data;
use super::parser::{Chunk, Exported, Found, Loader, Watch, frame};
use super::shapes::{Marker, ShapeId};
use super::tables::{Code, Dialect};
use super::wire::{HEADER, read_ostr, word};
use crate::base::cursor::Cursor;
use crate::base::escape::Short;
use crate::base::limits::Meter;
use crate::base::{Prim, Scalar};
use crate::wire::Spans;
use crate::{Limits, Result};
use std::fmt::{Arguments, Display};
use std::ops::Range;

pub(super) fn explain(
    file: &[u8],
    loader: Loader<'_>,
    limits: &Limits,
    spans: &mut Spans,
) -> Result<()> {
    let mut meter = Meter::reading(limits, file.len());
    let mut start = 0;
    loop {
        let mut explainer = Explainer { file, spans, number: 0, trail: Vec::new(), end: 0 };
        let end = frame(file, start, &mut explainer);
        if explainer.end == start + HEADER {
            // A chunk that is cut short is explained as far as it goes.
            let input = end.as_ref().map_or(file, |&end| &file[..end]);
            // A span cannot be taken back, so the dialect is found first, without any.
            let mut same_meter = meter;
            let (chunk, Trial(dialect)) = loader.content(input, start, &mut meter, Trial);
            if explainer.spans.wants_any(start..input.len()) {
                _ = loader.attempt(input, start, &mut same_meter, dialect, explainer);
            }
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

/// Goes as deep as an [`Explainer`] would, and so finds the same fault.
struct Trial(Dialect);

impl Watch for Trial {}

struct Explainer<'a> {
    file: &'a [u8],
    spans: &'a mut Spans,
    /// The definition at hand.
    number: usize,
    trail: Vec<(ShapeId, u32)>,
    /// How far the spans reach.
    end: usize,
}

impl Explainer<'_> {
    /// Reports bytes of the value that the first `depth` steps of the trail lead to.
    fn report_value<D: Display>(
        &mut self,
        chunk: &Chunk<'_>,
        depth: usize,
        bytes: Range<usize>,
        meaning: impl FnOnce() -> D,
    ) {
        self.end = self.end.max(bytes.end);
        if self.spans.wants(bytes.start) {
            let path = chunk.shapes.path(&self.trail[..depth]);
            let dot = if path.is_empty() || path.starts_with('[') { "" } else { "." };
            let path = format!("data[{}]{dot}{path}", self.number);
            self.spans.add(bytes.start, bytes.len(), &path, &meaning());
        }
    }

    /// Explains the bytes up to `end` that no field has, in the innermost compound.
    fn padding(&mut self, chunk: &Chunk<'_>, end: usize) {
        if end > self.end {
            self.report_value(chunk, self.trail.len(), self.end..end, || "padding");
        }
    }

    fn value(&mut self, found: &Found<'_>) {
        let (chunk, file, mut bytes) = (found.chunk, self.file, found.bytes.clone());
        let mut type_ref = None;
        if let Some(step) = found.within {
            if chunk.dialect == Dialect::Document {
                bytes.start -= 4;
                type_ref = Some(word(&file[bytes.clone()], 0));
            }
            self.padding(chunk, bytes.start);
            self.trail.push(step);
        }
        // Values that take no bytes of their own can far outnumber the bytes.
        if bytes.end > self.end {
            self.report_value(chunk, self.trail.len(), bytes, || match type_ref {
                Some(number) => format!("type {number}, {}", meaning(found, file)),
                None => meaning(found, file),
            });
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
    fn report(&mut self, bytes: Range<usize>, path: Arguments<'_>, meaning: Arguments<'_>) {
        self.end = self.end.max(bytes.end);
        self.spans.add(bytes.start, bytes.len(), &path, &meaning);
    }

    fn definition(&mut self, number: usize, name: &str, found: Found<'_>) {
        self.number = number;
        let (chunk, Range { start, end }) = (found.chunk, found.bytes);
        if chunk.dialect == Dialect::Document {
            self.report_value(chunk, 0, start..end - 4, || Exported(name));
        }
        let ty = word(&self.file[end - 4..], 0);
        let meaning = || format!("type {ty}, {}", chunk.shapes.label(found.shape));
        self.report_value(chunk, 0, end - 4..end, meaning);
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
        self.padding(chunk, end);
        self.trail.pop();
    }
}
