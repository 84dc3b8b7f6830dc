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
use crate::wire::Spans;
use crate::wire::walk::{self, Step, Walked};
use crate::{Limits, Result, Schema};
use std::fmt::Display;

pub(super) fn explain(
    settings: &Settings,
    schema: &Schema,
    limits: &Limits,
    input: &[u8],
    spans: &mut Spans,
) -> Result<()> {
    let (mut tables, parsed) = parse_with_spans(input, spans);
    let known = survey(&tables);
    let mut typed = Ok(());
    if parsed.is_ok() && schema.nodes()[Schema::ROOT].kind != Kind::Dynamic {
        match settings.layout(schema) {
            Ok(layout) => {
                let mut reader = Reader::new(input, tables, schema, layout, limits);
                typed = walk::explain(&mut reader, schema.nodes(), limits, spans);
                tables = reader.tables;
            }
            Err(error) => typed = Err(error),
        }
    }
    // Of two spans at one offset the first stays, so these only fill what the schema left.
    if spans.are_wanted() {
        untyped_slots(&tables, &known, spans);
    }
    parsed.and(typed)?;
    tables.check_bodies(&known)?;
    tables.check_nested(&known, &Default::default())
}

fn untyped_slots(tables: &Tables<'_>, known: &[Known], spans: &mut Spans) {
    for (id, &object) in (1..).zip(&tables.objects) {
        let outline = tables.outline(object.ty);
        let (BodyKind::Items(_) | BodyKind::Fields(_)) = outline.body_kind else { continue };
        let body = &tables.input[object.at..][..tables.extent(object) as usize];
        if !spans.wants_any(object.at..object.at + body.len()) {
            continue;
        }
        if outline.is_struct {
            let ty = word_at(tables.input, object.at);
            spans.add(object.at, ID, &format_args!("object {id}"), &format_args!("type {ty}"));
        }
        let places = known[object.ty as usize - 1].places.iter().cycle();
        let mut declared = places.map(|place| place.declared);
        for slot in Slot::all(&tables.types, object.ty, body) {
            let (offset, size) = (object.at + slot.range().start, slot.bytes().len());
            let declared = declared.next().filter(|_| slot.level() == object.ty);
            if !spans.wants(offset) {
                continue;
            }
            let meaning = match declared {
                Some(Declared::Reference) => Target(word_at(slot.bytes(), 0)).to_string(),
                Some(Declared::Value(builtin)) => match builtin.read(tables.input, offset) {
                    Ok(value) => format!("{} {}", builtin.keyword(), Content::of(builtin, value)),
                    Err(_) => format!("no {}", builtin.keyword()),
                },
                Some(Declared::Struct) => format!("a struct of type {}", word_at(slot.bytes(), 0)),
                _ => format!("a slot of {}", tables.shown(slot.level())),
            };
            let dot = if slot.name().is_some() { "." } else { "" };
            spans.add(offset, size, &format_args!("object {id}{dot}{}", slot.label()), &meaning);
        }
    }
}

/// Shows the object id in a reference slot.
struct Target(u32);

impl Display for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0 == 0 { f.write_str("null") } else { write!(f, "object {}", self.0) }
    }
}

impl<'a, 'de: 'a> Walked<'de> for Reader<'a, 'de> {
    fn object(&self, at: At) -> Option<u64> {
        at.is_reference().then(|| self.reference(at).ok()).flatten().map(u64::from)
    }

    fn spans(
        &self,
        step: Step<'_, At>,
        id: usize,
        span: &mut dyn FnMut(usize, usize, &dyn Display),
    ) {
        let (at, meaning): (At, Option<&dyn Display>) = match &step {
            Step::Leaf(at, meaning) => (*at, Some(meaning)),
            // The content has a span for the same slot, which says more.
            Step::Choice(at, _, Some(content))
                if content.offset() == at.offset() && content.size() > 0 =>
            {
                return;
            }
            Step::Choice(at, "", _) | Step::Open(at) => (*at, None),
            Step::Choice(at, name, _) => (*at, Some(name)),
        };
        if !at.is_slot() {
            return;
        }
        let offset = at.offset() as usize;
        let word = word_at(self.tables.input, offset);
        match (self.refers(at, id), meaning) {
            (true, Some(meaning)) => span(offset, ID, &format_args!("{}: {meaning}", Target(word))),
            (true, None) => span(offset, ID, &Target(word)),
            (false, None) => span(offset, ID, &format_args!("a struct of type {word}")),
            (false, Some(meaning)) => {
                let has_content =
                    matches!(step, Step::Choice(_, _, Some(content)) if content.size() > 0);
                span(offset, if has_content { ID + 1 } else { at.size() as usize }, meaning);
            }
        }
    }
}
