//! Turns parsed canonical JSON into SSZ bytes.

use crate::base::{Prim, Scalar, Stack};
use crate::codec::Format;
use crate::schema::{Choice, Id, Kind, Node};
use crate::ssz::Options;
use crate::ssz::class::{self, Class, MOST_OPTIONS, NESTED};
use crate::ssz::digits::{parse_decimal, parse_hex};
use crate::ssz::forks::Trials;
use crate::ssz::layout::NodeLayout;
use crate::ssz::ser::Writer;
use crate::wire::{Depth, Sink};
use crate::{Error, ErrorCode, Limits, Result, Schema, Value};
use foldhash::HashMap;

pub(in crate::ssz) fn encode(options: &Options, schema: &Schema, json: &Value) -> Result<Vec<u8>> {
    let (settings, limits) = (&options.0.settings, &options.0.limits);
    settings.require_stated(schema)?;
    let mut sink = settings.sink(schema, limits, 0)?;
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
    encoder.value(&mut sink, json, at, Schema::ROOT, Depth::default())?;
    sink.finish()
}

struct Encoder<'a> {
    schema: &'a Schema,
    shapes: &'a [NodeLayout],
    keep_fork_selectors: bool,
    limits: &'a Limits,
    /// The variant of each transparent enum that was worked out, by its value's address.
    variants: HashMap<(*const Value, Id), Result<usize>>,
    /// Whether an unknown key is a fault, as it always is while a variant is on trial.
    exact: bool,
}

fn expected(what: &str, json: &Value) -> Error {
    let found = match json {
        Value::Unit | Value::None => "null",
        Value::Bool(_) => "a boolean",
        Value::String(_) | Value::Char(_) => "a string",
        Value::Seq(_) | Value::Bytes(_) => "an array",
        Value::Map(_) | Value::Some(_) => "an object",
        _ => "a number",
    };
    Error::mismatch(format_args!("expected {what}, found {found}"))
}

fn text<'j>(json: &'j Value, what: &str) -> Result<&'j str> {
    if let Value::String(text) = json { Ok(text) } else { Err(expected(what, json)) }
}

fn integer(json: &Value, number: &mut [u8]) -> Result<()> {
    parse_decimal(text(json, "a decimal number in a string")?, number).map_err(Error::mismatch)
}

fn null(json: &Value) -> Result<()> {
    if matches!(json, Value::Unit | Value::None) { Ok(()) } else { Err(expected("null", json)) }
}

impl<'a> Encoder<'a> {
    /// The value of each of `names`, which must all be there once. `slot` knows their aliases.
    fn members<'j>(
        &self,
        json: &'j Value,
        names: &[impl AsRef<str>],
        slot: impl Fn(&str) -> Option<usize>,
    ) -> Result<Vec<&'j Value>> {
        let Value::Map(entries) = json else { return Err(expected("an object", json)) };
        let mut members: Vec<Option<&Value>> = vec![None; names.len()];
        for (key, value) in entries {
            let key = text(key, "a string as the key")?;
            match names.iter().position(|name| name.as_ref() == key).or_else(|| slot(key)) {
                Some(index) if members[index].replace(value).is_some() => {
                    return Err(Error::mismatch(format_args!("the field `{key}` comes twice")));
                }
                None if self.exact => {
                    return Err(Error::mismatch(format_args!("there is no field `{key}`")));
                }
                _ => {}
            }
        }
        let missing = |name: &str| Error::mismatch(format_args!("the field `{name}` is missing"));
        members
            .into_iter()
            .zip(names)
            .map(|(member, name)| member.ok_or_else(|| missing(name.as_ref())))
            .collect()
    }

    fn value(
        &mut self,
        sink: &mut Writer<'a>,
        json: &Value,
        at: usize,
        id: Id,
        depth: Depth,
    ) -> Result<()> {
        Stack::with_room(0, || self.value_here(sink, json, at, id, depth))
    }

    fn value_here(
        &mut self,
        sink: &mut Writer<'a>,
        json: &Value,
        at: usize,
        id: Id,
        depth: Depth,
    ) -> Result<()> {
        let nodes = self.schema.nodes();
        let (node, class) = (&nodes[id], class::with_bytes(nodes, id));
        let place = depth.enter(at, id, nodes, self.limits)?;
        let parts: Vec<&Value> = match (class, json) {
            (Class::Nothing, _) => return null(json),
            (Class::Boolean, Value::Bool(value)) => return sink.scalar(at, id, (*value).into()),
            (Class::Boolean, _) => return Err(expected("true or false", json)),
            (Class::Uint(size), _) => {
                let number = &mut [0; 32][..size];
                integer(json, number)?;
                return check_number(node, number).map(|()| sink.raw(at, id, number));
            }
            (Class::Byte | Class::Bytes(_) | Class::Bits(_), _) => {
                let bytes =
                    parse_hex(text(json, "`0x` and hex in a string")?).map_err(Error::mismatch)?;
                class::check_bytes(class, &bytes).map_err(|(_, reason)| Error::mismatch(reason))?;
                if node.kind == Kind::String && str::from_utf8(&bytes).is_err() {
                    return Err(Error::mismatch("text is not UTF-8"));
                }
                sink.raw(at, id, &bytes);
                return Ok(());
            }
            (Class::Alias, _) => {
                let target = sink.shared(at, id, 0)?.unwrap_or(at);
                return self.value(sink, json, target, node.inner(), place.depth);
            }
            (Class::Transparent, _) => {
                let index = self.variant(json, id, place.depth)?;
                let payload = sink.variant(at, id, Choice::of(index))?;
                return self.value(sink, json, payload, node.parts[index].node, place.depth);
            }
            (Class::Union, _) => {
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
            (Class::Items(bound), Value::Seq(items)) if bound.allows(items.len() as u64) => {
                items.iter().collect()
            }
            (Class::Items(bound), Value::Seq(items)) => {
                return Err(Error::mismatch(bound.refusal(items.len() as u64, "items")));
            }
            (Class::Items(_), _) => return Err(expected("an array", json)),
            (Class::Container, _) => {
                let names: Vec<_> =
                    (0..node.parts.len()).map(|index| class::field_name(node, index)).collect();
                self.members(json, &names, |key| {
                    node.find(key).filter(|choice| choice.spelling > 0).map(|choice| choice.index)
                })?
            }
        };
        let mut open = sink.open(at, id, Some(parts.len()))?;
        for (index, (part, child)) in
            parts.iter().zip((0..).map_while(|index| node.child(index))).enumerate()
        {
            let at = sink.part(&mut open, index)?;
            self.value(sink, part, at, child, place.depth)
                .map_err(|error| node.in_part(index, error))?;
        }
        sink.close(open, parts.len())
    }

    /// The index of a union's option, and its data.
    fn selected<'j>(&self, node: &Node, mut json: &'j Value) -> Result<(usize, &'j Value)> {
        let mut passed = 0;
        loop {
            let members = self.members(json, &["selector", "data"], |_| None)?;
            let mut selector = [0];
            integer(members[0], &mut selector).map_err(|error| error.in_field("selector"))?;
            let selector = usize::from(selector[0]);
            json = members[1];
            if selector != NESTED || node.parts.len() - passed <= MOST_OPTIONS {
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

    fn variant(&mut self, json: &Value, id: Id, depth: Depth) -> Result<usize> {
        if let Some(index) = self.shapes[id].variant {
            return Ok(index);
        }
        let key = (std::ptr::from_ref(json), id);
        if !self.variants.contains_key(&key) {
            let was_exact = std::mem::replace(&mut self.exact, true);
            let variant = self.try_variants(json, id, depth);
            self.exact = was_exact;
            self.variants.insert(key, variant);
        }
        self.variants[&key].as_ref().copied().map_err(Error::duplicate)
    }

    fn try_variants(&mut self, json: &Value, id: Id, depth: Depth) -> Result<usize> {
        let node = &self.schema.nodes()[id];
        // A nested enum that fits several variants fits this one too, so that is no misfit.
        let trials = Trials::run(node, Some(ErrorCode::AmbiguousVariant), |payload| {
            let mut scratch =
                Writer::new(self.schema, self.shapes, self.keep_fork_selectors, self.limits, 0);
            let at = scratch.append(payload);
            self.value(&mut scratch, json, at, payload, depth)
        })?;
        if !trials.fits.is_empty() {
            return trials.only_fit(node);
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
