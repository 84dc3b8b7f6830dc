//! Generated cases of Lutra. polywire writes the bytes, and its explanation of them says where each
//! offset, tag and text lies. A reader follows offsets, so one of those can change alone.

use super::data::Data;
use super::typed::{Notation, Parsed, Spelling, Typed};
use super::types::{ENDLESS, Form, Part, Type, Types, member_name};
use super::{pick, some_of};
use fastrand::Rng;
use polywire::lutra::{Options, parse_schema, print_schema};
use polywire::{Explanation, Schema, Value};
use polywire_assert::random::noise;
use polywire_assert::shape::Shape;
use polywire_conformance::lutra::encode;
use polywire_conformance::rules::{self, OPEN};
use polywire_conformance::verdict::Failure;
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::ops::Range;

pub(super) const NOTATION: Notation = Notation {
    format: "lutra",
    random,
    simplest: || ["tuple", "uint8", "text"].map(|kind| Type::new(kind, ENDLESS, [])).into(),
    spell: |types| {
        let definition = |(name, ty)| format!("type `{name}`: {}\n", spell(ty));
        let text: String = types.definitions.iter().map(definition).collect();
        printed(&parse_schema(&text, &spell(&types.root))?)
    },
    extract: |text, root| printed(&parse_schema(text, root)?),
    defines,
    aims: || ["valid", "loose"].into_iter().chain(rules::under("lutra").map(|it| it.0)).collect(),
    cases,
};

fn defines(line: &str) -> Option<&str> {
    Some(line.trim_start().strip_prefix("type ")?.split([':', '(']).next()?.trim())
}

/// polywire's printer leaves out unused definitions, and what Lutra's compiler would panic on.
fn printed(schema: &Schema) -> Result<Spelling, Failure> {
    let definitions = print_schema(schema)?;
    let root = definitions.lines().last().and_then(defines).unwrap_or_default().to_owned();
    Ok(match definitions.strip_prefix("type Root: ").map(str::trim_end) {
        Some(lone) if !lone.contains("Root") && !lone.contains('\n') => {
            Spelling { definitions: String::new(), root: lone.into() }
        }
        _ => Spelling { definitions, root },
    })
}

/// A random serde type as Lutra has it.
fn random(rng: &mut Rng) -> Option<Types> {
    let spelling = printed(&Shape::of_noise(&noise(rng))?.schema()?).ok()?;
    let types = Parsed::new(&NOTATION, spelling, ENDLESS).ok()?.types;
    // Most shapes are tiny, and a few of those will do.
    if types.nodes().len() < 5 && rng.u8(..16) > 0 {
        return None;
    }
    let Types { mut root, mut definitions, .. } = types;
    definitions.values_mut().chain([&mut root]).for_each(|ty| adapt(ty, rng));
    Some(Types::new(root, definitions))
}

/// Gives members plain names, since names have no bytes. Some numbers become the two leaves that
/// have rules to break, which are rare among serde's.
fn adapt(ty: &mut Type, rng: &mut Rng) {
    if matches!(ty.form(), Form::Basic(1..)) && rng.u8(..3) == 0 {
        *ty = Type::new(pick::<&str>(rng, &["text", "text", "bool"]), ENDLESS, []);
    }
    for part in &mut ty.parts {
        part.name = if part.name.is_empty() { String::new() } else { member_name(part.place) };
        adapt(&mut part.ty, rng);
    }
}

fn spell(ty: &Type) -> String {
    let member = |part: &Part| match &*part.name {
        "" => spell(&part.ty),
        name => format!("`{name}`: {}", spell(&part.ty)),
    };
    let members = || ty.parts.iter().map(member).collect::<Vec<_>>().join(", ");
    match &*ty.kind {
        "named" => format!("`{}`", ty.name),
        "none" => "{}".into(),
        "array" => format!("[{}]", spell(ty.item())),
        "option" => format!("enum {{none, some: {}}}", spell(&ty.parts[1].ty)),
        "tuple" => format!("{{{}}}", members()),
        "enum" => format!("enum {{{}}}", members()),
        primitive => primitive[..1].to_uppercase() + &primitive[1..],
    }
}

/// The value as the vectors spell it.
fn value(types: &Types, ty: &Type, data: &Data) -> Json {
    let content = |index: usize| value(types, &ty.parts[index].ty, &data.parts[0]);
    let fields = || ty.parts.iter().zip(&data.parts).map(|(it, data)| value(types, &it.ty, data));
    match (ty.form(), &*ty.kind) {
        (Form::Named, _) => value(types, &types.definitions[&ty.name], data),
        (Form::Run, _) => json!(String::from_utf8_lossy(&data.bytes)),
        (Form::Items, _) => data.parts.iter().map(|item| value(types, ty.item(), item)).collect(),
        (Form::Fields, _) if ty.parts.first().is_none_or(|it| it.name.is_empty()) => {
            fields().collect()
        }
        (Form::Fields, _) => ty.parts.iter().map(|field| &field.name).zip(fields()).collect(),
        (_, "option") if data.choice == 0 => Json::Null,
        (_, "option") => json!({"some": content(1)}),
        (Form::Choice, _) => match &ty.parts[data.choice] {
            Part { name, ty, .. } if ty.kind == "tuple" && ty.parts.is_empty() => json!(name),
            Part { name, .. } => json!({name: content(data.choice)}),
        },
        (_, "bool") => json!(data.bytes == [1]),
        (_, kind) => {
            let (bits, unused) = (number(&data.bytes), 64 - 8 * data.bytes.len());
            let signed = (bits << unused) as i64 >> unused;
            match kind {
                "float32" | "float64" => json!(format!("0x{bits:00$x}", 2 * data.bytes.len())),
                "uint64" => json!(bits.to_string()),
                "int64" => json!(signed.to_string()),
                _ if kind.starts_with("int") => json!(signed),
                _ => json!(bits),
            }
        }
    }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |high, &low| high << 8 | u64::from(low))
}

fn cases(sample: &Typed, aim: &str, most: usize, rng: &mut Rng) -> Result<Vec<Json>, Failure> {
    let Parsed { case, types, .. } = &*sample.parsed;
    let value = value(types, &types.root, &sample.data);
    let bytes = encode(case, &value)?;
    let mut valid = json!({"type": case.ty, "value": value, "bytes": hex::encode(&bytes)});
    if aim == "valid" {
        return Ok(vec![valid]);
    }
    let options = Options::new().schema(parse_schema(&case.types, &case.ty)?);
    let file = File { bytes: &bytes, explanation: options.explain(&bytes) };
    if aim == "loose" {
        valid["canonical"] =
            std::mem::replace(&mut valid["bytes"], hex::encode(file.loose(rng)).into());
        valid["decode_only"] = json!(true);
        return Ok(vec![valid]);
    }

    let mut cases = Vec::new();
    for (place, why) in some_of(file.places(aim), most, rng) {
        let broken = match aim {
            "tag" => file.with_unknown_tag(place.range, types, &options),
            _ => Some(file.with(&place)),
        };
        let Some(broken) = broken else { continue };
        let mut invalid = json!({"type": case.ty, "rule": aim});
        // Only polywire's reader refuses these, and Lutra's own does not.
        if matches!(aim, "boolean" | "body_overlap") {
            invalid["tags"] = json!([OPEN]);
        }
        invalid["bytes"] = json!(hex::encode(broken));
        invalid["invalid"] = json!(why);
        cases.push(invalid);
    }
    Ok(cases)
}

/// Bytes to put in place of others.
struct Patch {
    range: Range<usize>,
    bytes: Vec<u8>,
}

/// A valid file.
struct File<'a> {
    bytes: &'a [u8],
    explanation: Explanation<'a>,
}

impl File<'_> {
    /// The spans whose meaning starts with `word`.
    fn each(&self, word: &'static str) -> impl Iterator<Item = Range<usize>> {
        let spans = self.explanation.spans().iter().filter(|span| !span.range().is_empty());
        spans.filter(move |span| span.meaning().starts_with(word)).map(|span| span.range())
    }

    fn target(&self, offset: &Range<usize>) -> usize {
        offset.start + number(&self.bytes[offset.clone()]) as usize
    }

    fn with(&self, patch: &Patch) -> Vec<u8> {
        [&self.bytes[..patch.range.start], &patch.bytes, &self.bytes[patch.range.end..]].concat()
    }

    /// The same value, with noise in all bytes that mean nothing and after the end.
    fn loose(&self, rng: &mut Rng) -> Vec<u8> {
        let mut bytes = self.bytes.to_vec();
        self.each("padding")
            .chain(self.each("unused"))
            .for_each(|range| rng.fill(&mut bytes[range]));
        bytes.push(rng.u8(..));
        bytes
    }

    /// Each way to break `rule`, with what is then wrong.
    fn places(&self, rule: &str) -> Vec<(Patch, &'static str)> {
        let len = self.bytes.len();
        let patch = |range, bytes: &[u8], why| (Patch { range, bytes: bytes.into() }, why);
        let cut = |why| patch(len - 1..len, &[], why);
        match rule {
            // With an offset in the head, a cut would lose its body too.
            "head_range" if len > 0 && self.each("offset").next().is_none() => {
                vec![cut("the head lacks its last byte")]
            }
            "body_range" => {
                let beyond = self.each("offset").flat_map(|offset| {
                    let past = ((len + 1 - offset.start) as u32).to_le_bytes();
                    [
                        patch(offset.clone(), &past, "a body starts one past the end"),
                        patch(offset, &[0xff; 4], "an offset is 2^32 - 1"),
                    ]
                });
                let has_body = self.each("offset").any(|offset| self.target(&offset) < len);
                beyond.chain(has_body.then(|| cut("the last body lacks its last byte"))).collect()
            }
            "tag" => {
                self.each("tag").map(|tag| patch(tag, &[], "a tag names no variant")).collect()
            }
            "boolean" => self.each("bool").map(|flag| patch(flag, &[2], "a Bool is 2")).collect(),
            "utf8" => {
                let last = self.each("text").map(|text| text.end - 1..text.end);
                last.map(|last| patch(last, &[0xff], "a Text ends in the byte ff")).collect()
            }
            "body_overlap" => {
                let texts: BTreeSet<usize> = self.each("text").map(|text| text.start).collect();
                let counts = self.each("count").filter(|it| number(&self.bytes[it.clone()]) > 0);
                let heads = counts.map(|count| count.start - 4..count.end);
                // The body is then the first byte of the count, which is valid UTF-8.
                (heads.filter(|head| texts.contains(&self.target(&(head.start..head.start + 4)))))
                    .map(|head| {
                        patch(head, &[4, 0, 0, 0, 1, 0, 0, 0], "a Text lies in its own head")
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// A span does not say which enum it is of. So this tries the variant count of each enum, from
    /// the smallest, until polywire refuses the tag itself.
    fn with_unknown_tag(
        &self,
        tag: Range<usize>,
        types: &Types,
        options: &Options,
    ) -> Option<Vec<u8>> {
        let enums = types.nodes().into_iter().filter(|ty| ty.form() == Form::Choice);
        let counts: BTreeSet<u64> = enums.map(|ty| ty.parts.len() as u64).collect();
        let mut files =
            counts.into_iter().filter(|count| count >> (8 * tag.len()) == 0).map(|count| {
                self.with(&Patch {
                    range: tag.clone(),
                    bytes: count.to_le_bytes()[..tag.len()].into(),
                })
            });
        files.find(|file| {
            options.from_bytes::<Value>(file).is_err_and(|error| error.offset() == Some(tag.start))
        })
    }
}
