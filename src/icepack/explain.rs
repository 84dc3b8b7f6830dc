//! Explains a file: its tables, the slots that the schema reaches by their paths and values, and
//! the other slots by what the file alone says of them.

use super::de::{At, Reader};
use super::document::{Content, Slot};
use super::known::{Declared, Known, survey};
use super::options::Settings;
use super::parser::parse_with_spans;
use super::tables::{BodyKind, Tables};
use super::types::ID;
use crate::base::word::word_at;
use crate::schema::Kind;
use crate::wire::walk::{self, Explained, Step};
use crate::{Explanation, Limits, Schema, Span};
use std::fmt::Display;

pub(super) fn explain<'de>(
    settings: &Settings,
    schema: &Schema,
    limits: &Limits,
    input: &'de [u8],
) -> Explanation<'de> {
    let (tables, mut spans, parsed) = parse_with_spans(input);
    let known = survey(&tables);
    let untyped = slots(&tables, &known);
    let is_whole = parsed.is_ok();
    let mut fault = parsed.and_then(|()| tables.check_bodies(&known)).err();
    if is_whole && schema.nodes()[Schema::ROOT].kind != Kind::Dynamic {
        let reader =
            settings.layout(schema).map(|layout| Reader::new(tables, schema, layout, limits));
        let (typed, typed_fault) = walk::spans(reader, schema, limits);
        spans.extend(typed);
        fault = typed_fault.or(fault);
    }
    // Of two spans at one offset the first stays.
    spans.extend(untyped);
    Explanation::new(input, spans, fault)
}

fn slots(tables: &Tables<'_>, known: &[Known]) -> Vec<Span> {
    let mut spans = Vec::new();
    for (id, &object) in (1..).zip(&tables.objects) {
        let outline = tables.outline(object.ty);
        let (BodyKind::Items(_) | BodyKind::Fields(_)) = outline.body_kind else { continue };
        if outline.is_struct {
            let meaning = format!("type {}", word_at(tables.input, object.at));
            spans.push(Span::new(object.at, ID, format_args!("object {id}"), meaning));
        }
        let body = &tables.input[object.at..][..tables.extent(object) as usize];
        let places = known[object.ty as usize - 1].places.iter().cycle();
        let mut declared = places.map(|place| place.declared);
        for slot in Slot::all(&tables.types, object.ty, body) {
            let (offset, size) = (object.at + slot.range().start, slot.bytes().len());
            let meaning = match declared.next().filter(|_| slot.level() == object.ty) {
                Some(Declared::Reference) => reference(word_at(slot.bytes(), 0)),
                Some(Declared::Value(builtin)) => match builtin.read(tables.input, offset) {
                    Ok(value) => format!("{} {}", builtin.keyword(), Content::of(builtin, value)),
                    Err(_) => format!("no {}", builtin.keyword()),
                },
                Some(Declared::Struct) => format!("a struct of type {}", word_at(slot.bytes(), 0)),
                _ => format!("a slot of {}", tables.shown(slot.level())),
            };
            let dot = if slot.name().is_some() { "." } else { "" };
            spans.push(Span::new(
                offset,
                size,
                format_args!("object {id}{dot}{}", slot.label()),
                meaning,
            ));
        }
    }
    spans
}

fn reference(object: u32) -> String {
    if object == 0 { "null".to_owned() } else { format!("object {object}") }
}

impl<'de> Explained<'de> for Reader<'_, 'de> {
    fn object(&self, at: At) -> Option<u64> {
        at.is_reference().then(|| self.reference(at).ok()).flatten().map(u64::from)
    }

    fn spans(
        &self,
        step: Step<'_, At>,
        id: usize,
        span: &mut dyn FnMut(usize, usize, &dyn Display),
    ) {
        let (at, meaning) = match step {
            Step::Leaf(at, meaning) | Step::Choice(at, meaning, None) => (at, meaning),
            // What lies in the same slot, or behind it, says more.
            Step::Choice(at, _, Some(content))
                if content.offset() == at.offset() && content.size() > 0 =>
            {
                return;
            }
            Step::Choice(at, meaning, _) => (at, meaning),
            Step::Open(at) => (at, ""),
        };
        if !at.is_slot() {
            return;
        }
        let (offset, word) =
            (at.offset() as usize, word_at(self.tables.input, at.offset() as usize));
        if self.refers(at, id) {
            let colon = if meaning.is_empty() { "" } else { ": " };
            span(offset, ID, &format_args!("{}{colon}{meaning}", reference(word)));
        } else if meaning.is_empty() {
            span(offset, ID, &format_args!("a struct of type {word}"));
        } else {
            let has_content =
                matches!(step, Step::Choice(_, _, Some(content)) if content.size() > 0);
            span(offset, if has_content { ID + 1 } else { at.size() as usize }, &meaning);
        }
    }
}
