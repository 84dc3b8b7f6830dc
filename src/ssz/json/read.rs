//! Turns parsed canonical JSON into SSZ bytes.

use super::parsed::{Item, Parsed};
use crate::base::append::trim;
use crate::base::prelude::*;
use crate::base::{HashMap, Prim, Scalar, Stack};
use crate::codec::Backend;
use crate::schema::{Choice, Id, Kind, Node};
use crate::ssz::Options;
use crate::ssz::class::{self, Class, MAX_OPTIONS, NESTED};
use crate::ssz::digits::{parse_decimal, parse_hex};
use crate::ssz::forks::Trials;
use crate::ssz::layout::NodeLayout;
use crate::ssz::ser::Writer;
use crate::wire::Buffer;
use crate::wire::{Depth, Sink};
use crate::{Error, ErrorCode, Limits, Result, Schema};
use alloc::borrow::Cow;

pub(in crate::ssz) fn encode(options: &Options, schema: &Schema, json: &Parsed) -> Result<Vec<u8>> {
    let (settings, limits) = (&options.0.settings, &options.0.limits);
    settings.require_stated(schema)?;
    let mut output = Vec::new();
    let mut sink = settings.sink(schema, limits, &mut output, 0)?;
    let shapes = settings.shapes(schema)?;
    let mut encoder = Encoder {
        schema,
        shapes,
        keep_fork_selectors: settings.keep_fork_selectors,
        limits,
        variants: HashMap::default(),
        exact: settings.deny_unknown_keys,
    };
    let at = sink.root()?;
    encoder.value(&mut sink, json.root(), at, Schema::ROOT, Depth::default())?;
    sink.finish()?;
    drop(sink);
    trim(&mut output, 4);
    Ok(output)
}

struct Encoder<'a> {
    schema: &'a Schema,
    shapes: &'a [NodeLayout],
    keep_fork_selectors: bool,
    limits: &'a Limits,
    /// The variant of each transparent enum that was worked out, by its value's address.
    variants: HashMap<(usize, Id), Result<usize>>,
    /// Whether an unknown key is a fault, as it always is while a variant is on trial.
    exact: bool,
}

fn expected(what: &str, json: Item<'_>) -> Error {
    Error::mismatch(format_args!("expected {what}, found {}", json.describe()))
}

fn text<'j>(json: Item<'j>, what: &str) -> Result<&'j str> {
    json.as_text().ok_or_else(|| expected(what, json))
}

fn integer(json: Item<'_>, number: &mut [u8]) -> Result<()> {
    parse_decimal(text(json, "a decimal number in a string")?, number).map_err(Error::mismatch)
}

fn null(json: Item<'_>) -> Result<()> {
    if json.is_null() { Ok(()) } else { Err(expected("null", json)) }
}

/// The field of a container that `key` names. A field's own name counts before another's alias.
fn field_called(node: &Node, key: &str, likely: usize) -> Option<usize> {
    let is_own_name =
        |index: &usize| *index < node.parts.len() && class::field_name(node, *index) == key;
    let guess = if node.kind == Kind::Tuple { key.parse().ok() } else { Some(likely) };
    guess.filter(is_own_name).or_else(|| match node.find(key)? {
        Choice { index, spelling: 0 } => Some(index).filter(is_own_name),
        alias => (alias.index..node.parts.len()).find(is_own_name).or(Some(alias.index)),
    })
}

impl<'a> Encoder<'a> {
    /// The value of each of `count` fields, which must all be there once. `index_of` is given a
    /// key and its position.
    fn members<'j, 'n>(
        &self,
        json: Item<'j>,
        count: usize,
        name_of: impl Fn(usize) -> Cow<'n, str>,
        index_of: impl Fn(&str, usize) -> Option<usize>,
    ) -> Result<Vec<Item<'j>>> {
        let entries = json.as_object().ok_or_else(|| expected("an object", json))?;
        let mut members: Vec<Option<Item<'j>>> = vec![None; count];
        for (position, (key, value)) in entries.enumerate() {
            let key = text(key, "a string as the key")?;
            match index_of(key, position) {
                Some(index) if members[index].replace(value).is_some() => {
                    return Err(Error::mismatch(format_args!("the field `{key}` comes twice")));
                }
                None if self.exact => {
                    return Err(Error::mismatch(format_args!("there is no field `{key}`")));
                }
                _ => {}
            }
        }
        let missing =
            |index| Error::mismatch(format_args!("the field `{}` is missing", name_of(index)));
        let members = members.into_iter().enumerate();
        members.map(|(index, member)| member.ok_or_else(|| missing(index))).collect()
    }

    fn value(
        &mut self,
        sink: &mut Writer<'_>,
        json: Item<'_>,
        at: usize,
        id: Id,
        depth: Depth,
    ) -> Result<()> {
        match self.schema.nodes()[id].facts.is_deep {
            true => Stack::with_room(0, || self.value_here(sink, json, at, id, depth)),
            false => self.value_here(sink, json, at, id, depth),
        }
    }

    fn value_here(
        &mut self,
        sink: &mut Writer<'_>,
        json: Item<'_>,
        at: usize,
        id: Id,
        depth: Depth,
    ) -> Result<()> {
        let nodes = self.schema.nodes();
        let (node, class) = (&nodes[id], class::with_bytes(nodes, id, |id| self.shapes[id].class));
        let place = depth.enter(at, id, nodes, self.limits)?;
        let (len, items, fields) = match class {
            Class::Nothing => return null(json),
            Class::Boolean => {
                let value = json.as_bool().ok_or_else(|| expected("true or false", json))?;
                return sink.scalar(at, id, value.into());
            }
            Class::Uint(size) => {
                let number = &mut [0; 32][..size];
                integer(json, number)?;
                return check_number(node, number).map(|()| sink.raw(at, id, number));
            }
            Class::Byte | Class::Bytes(_) | Class::Bits(_) => {
                let bytes =
                    parse_hex(text(json, "`0x` and hex in a string")?).map_err(Error::mismatch)?;
                class::check_bytes(class, &bytes).map_err(|(_, reason)| Error::mismatch(reason))?;
                if node.kind == Kind::String && str::from_utf8(&bytes).is_err() {
                    return Err(Error::mismatch("text is not UTF-8"));
                }
                sink.raw(at, id, &bytes);
                return Ok(());
            }
            Class::Alias => {
                let target = sink.shared(at, id, 0)?.unwrap_or(at);
                return self.value(sink, json, target, node.inner(), place.depth);
            }
            Class::Transparent => {
                let index = self.variant(json, id, place.depth)?;
                let payload = sink.variant(at, id, Choice::of(index))?;
                return self.value(sink, json, payload, node.parts[index].node, place.depth);
            }
            Class::Union => {
                let (index, data) = self.selected(node, json)?;
                let Some(option) = class::option(node, index) else {
                    return null(data).and_then(|()| sink.none(at, id));
                };
                let payload = match node.kind {
                    Kind::Option | Kind::Weak => sink.some(at, id)?,
                    _ => sink.variant(at, id, Choice::of(index))?,
                };
                let depth = place.variant_depth(index, nodes, self.limits)?;
                return self
                    .value(sink, data, payload, option, depth)
                    .map_err(|error| error.in_field("data"));
            }
            Class::Items(bound) => {
                let items = json.as_array().ok_or_else(|| expected("an array", json))?;
                let len = items.clone().count();
                if !bound.allows(len as u64) {
                    return Err(Error::mismatch(bound.refusal(len as u64, "items")));
                }
                (len, Some(items), Vec::new())
            }
            Class::Container => {
                let (len, name_of) = (node.parts.len(), |index| class::field_name(node, index));
                let index_of = |key: &str, position| field_called(node, key, position);
                (len, None, self.members(json, len, name_of, index_of)?)
            }
        };
        let mut open = sink.open(at, id, Some(len))?;
        let parts = items.into_iter().flatten().chain(fields);
        for (index, (part, child)) in
            parts.zip((0..).map_while(|index| node.child(index))).enumerate()
        {
            let at = sink.part(&mut open, index)?;
            self.value(sink, part, at, child, place.depth)
                .map_err(|error| node.in_part(index, error))?;
        }
        sink.close(open, len)
    }

    /// The index of a union's option, and its data.
    fn selected<'j>(&self, node: &Node, mut json: Item<'j>) -> Result<(usize, Item<'j>)> {
        const KEYS: [&str; 2] = ["selector", "data"];
        let index_of = |key: &str, _| KEYS.iter().position(|known| *known == key);
        let mut passed = 0;
        loop {
            let members = self.members(json, KEYS.len(), |index| KEYS[index].into(), index_of)?;
            let mut selector = [0];
            integer(members[0], &mut selector).map_err(|error| error.in_field("selector"))?;
            let selector = usize::from(selector[0]);
            json = members[1];
            if selector != NESTED || node.parts.len() - passed <= MAX_OPTIONS {
                let index = class::option_selected(node, passed, selector);
                return Ok((
                    index.ok_or_else(|| {
                        Error::mismatch(format_args!("the selector {selector} names no option"))
                    })?,
                    json,
                ));
            }
            passed += NESTED;
        }
    }

    fn variant(&mut self, json: Item<'_>, id: Id, depth: Depth) -> Result<usize> {
        if let Some(index) = self.shapes[id].variant {
            return Ok(index);
        }
        let key = (json.address(), id);
        if !self.variants.contains_key(&key) {
            let was_exact = core::mem::replace(&mut self.exact, true);
            let variant = self.try_variants(json, id, depth);
            self.exact = was_exact;
            self.variants.insert(key, variant);
        }
        self.variants[&key].as_ref().copied().map_err(Error::duplicate)
    }

    fn try_variants(&mut self, json: Item<'_>, id: Id, depth: Depth) -> Result<usize> {
        let node = &self.schema.nodes()[id];
        // A nested enum that fits several variants fits this one too, so that is no misfit.
        let trials = Trials::run(node, Some(ErrorCode::AmbiguousVariant), |payload| {
            let mut discarded = Vec::new();
            let output = Buffer::new(&mut discarded);
            let mut scratch = Writer::new(
                self.schema,
                self.shapes,
                self.keep_fork_selectors,
                self.limits,
                output,
            );
            let at = scratch.append(payload);
            self.value(&mut scratch, json, at, payload, depth)
        })?;
        if !trials.fits.is_empty() {
            return trials.only_fit(node, &self.shapes[id]);
        }
        let shown = |(index, error)| format!("{:.200}", node.in_part(index, error).to_string());
        let faults: Vec<String> = trials.misfits.into_iter().map(shown).collect();
        Err(Error::mismatch(format_args!(
            "the value fits no variant of {} ({})",
            node.describe(),
            faults.join("; ")
        )))
    }
}

/// A char, or an enum without data, has fewer values than its integer.
fn check_number(node: &Node, number: &[u8]) -> Result<()> {
    match node.kind {
        Kind::Prim(Prim::Char) => {
            Scalar::read(Prim::Char, number, 0).map(drop).map_err(Error::without_offset)
        }
        Kind::Enum => match class::small_number(number) {
            index if index < node.parts.len() => Ok(()),
            index => {
                Err(Error::mismatch(format_args!("{} has no variant {index}", node.describe())))
            }
        },
        _ => Ok(()),
    }
}
