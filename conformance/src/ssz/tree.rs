//! Turns SSZ's notation into a JSON tree. Unlike the library's parser it takes illegal types.

use crate::verdict::Failure;
use serde_json::{Value as Json, json};

const DEEPEST: usize = 100;
const MAX_NODES: usize = 1 << 20;

pub(super) fn parse(definitions: &str, root: &str) -> Result<Json, Failure> {
    let mut parser = Parser { definitions: &tokens(definitions), nodes: 0 };
    parser.tree(&mut &tokens(root)[..], 0)
}

/// Words and single signs, without comments, commas and colons.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens: Vec<&str> = Vec::new();
    for line in text.lines() {
        let mut rest = line.split('#').next().unwrap_or_default();
        while let Some(first) = rest.chars().next() {
            let len = if is_word(first) {
                rest.find(|c| !is_word(c)).unwrap_or(rest.len())
            } else {
                first.len_utf8()
            };
            tokens
                .extend((!first.is_whitespace() && !",:".contains(first)).then_some(&rest[..len]));
            rest = &rest[len..];
        }
    }
    tokens
}

type Input<'t, 'a> = &'t [&'a str];

fn next<'a>(input: &mut Input<'_, 'a>) -> Result<&'a str, Failure> {
    Ok(input.split_off_first().ok_or("the type ends early")?)
}

fn expect(input: &mut Input<'_, '_>, tokens: &[&str]) -> Result<(), Failure> {
    tokens.iter().try_for_each(|token| {
        if next(input)? == *token {
            Ok(())
        } else {
            Err(format!("the type lacks `{token}`").into())
        }
    })
}

fn number(input: &mut Input<'_, '_>) -> Result<u64, Failure> {
    let base: u64 = next(input)?.replace('_', "").parse().map_err(Failure::new)?;
    if input.first() != Some(&"*") {
        return Ok(base);
    }
    expect(input, &["*", "*"])?;
    Ok(base
        .checked_pow(next(input)?.parse().map_err(Failure::new)?)
        .ok_or("a number is beyond 64 bits")?)
}

fn until<'t, 'a, T>(
    input: &mut Input<'t, 'a>,
    close: &str,
    mut item: impl FnMut(&mut Input<'t, 'a>) -> Result<T, Failure>,
) -> Result<Vec<T>, Failure> {
    let mut items: Vec<T> = Vec::new();
    while input.first() != Some(&close) {
        items.push(item(input)?);
    }
    next(input).map(|_| items)
}

/// The limit is given as text too, since JavaScript rounds a number above 2^53.
fn limited(mut node: Json, input: &mut Input<'_, '_>) -> Result<Json, Failure> {
    let limit = number(input)?;
    node["limit"] = json!(limit);
    node["limit_decimal"] = json!(limit.to_string());
    Ok(node)
}

struct Parser<'t, 'a> {
    definitions: Input<'t, 'a>,
    nodes: usize,
}

impl Parser<'_, '_> {
    fn tree(&mut self, input: &mut Input<'_, '_>, depth: usize) -> Result<Json, Failure> {
        self.nodes += 1;
        if depth > DEEPEST || self.nodes > MAX_NODES {
            return Err("the type is recursive, or too large for a tree".into());
        }
        let (name, byte, depth) = (next(input)?, json!({"kind": "byte"}), depth + 1);
        let numbered = |prefix: &str| name.strip_prefix(prefix)?.parse::<u64>().ok();
        if let Some(at) = self.definitions.windows(2).position(|pair| pair == [name, "="]) {
            return self.tree(&mut &self.definitions[at + 2..], depth);
        }
        let has_brackets = input.first() == Some(&"[");
        Ok(match (name, numbered("Uint"), numbered("Bytes")) {
            (_, Some(bits), _) => json!({"kind": "uint", "bits": bits}),
            (_, _, Some(length)) => json!({"kind": "vector", "item": byte, "length": length}),
            ("None", ..) => Json::Null,
            ("Byte", ..) => byte,
            ("Boolean", ..) => json!({"kind": "boolean"}),
            ("ProgressiveBitList", ..) if !has_brackets => json!({"kind": "progressive_bit_list"}),
            ("ProgressiveByteList", ..) if !has_brackets => {
                json!({"kind": "progressive_list", "item": byte})
            }
            ("Container", ..) => json!({"kind": "container", "fields": self.fields(input, depth)?}),
            ("ProgressiveContainer", ..) => {
                expect(input, &["(", "active_fields", "=", "["])?;
                let active = until(input, "]", number)?;
                expect(input, &[")"])?;
                json!({"kind": "progressive_container", "active_fields": active, "fields": self.fields(input, depth)?})
            }
            ("CompatibleUnion", ..) => {
                expect(input, &["(", "{"])?;
                let options = until(input, "}", |input| {
                    Ok(json!({"selector": number(input)?, "type": self.tree(input, depth)?}))
                })?;
                expect(input, &[")"])?;
                json!({"kind": "compatible_union", "options": options})
            }
            ("Union", ..) => {
                expect(input, &["["])?;
                let options =
                    until(input, "]", |input| self.tree(input, depth))?.into_iter().enumerate();
                let options: Vec<Json> = options
                    .map(|(selector, option)| json!({"selector": selector, "type": option}))
                    .collect();
                json!({"kind": "union", "options": options})
            }
            _ => self.bracketed(name, input, depth)?,
        })
    }

    fn bracketed(
        &mut self,
        name: &str,
        input: &mut Input<'_, '_>,
        depth: usize,
    ) -> Result<Json, Failure> {
        expect(input, &["["]).map_err(|_| format!("there is no type `{name}`"))?;
        let byte = json!({"kind": "byte"});
        let tree = match name {
            "Vector" => {
                json!({"kind": "vector", "item": self.tree(input, depth)?, "length": number(input)?})
            }
            "List" => limited(json!({"kind": "list", "item": self.tree(input, depth)?}), input)?,
            "ProgressiveList" => {
                let list = json!({"kind": "progressive_list", "item": self.tree(input, depth)?});
                if input.first() == Some(&"]") { list } else { limited(list, input)? }
            }
            "ProgressiveByteList" => {
                limited(json!({"kind": "progressive_list", "item": byte}), input)?
            }
            "ProgressiveBitList" => limited(json!({"kind": "progressive_bit_list"}), input)?,
            "ByteVector" => json!({"kind": "vector", "item": byte, "length": number(input)?}),
            "ByteList" => limited(json!({"kind": "list", "item": byte}), input)?,
            "BitVector" => json!({"kind": "bit_vector", "length": number(input)?}),
            "BitList" => limited(json!({"kind": "bit_list"}), input)?,
            _ => return Err(format!("there is no type `{name}`").into()),
        };
        expect(input, &["]"]).map(|()| tree)
    }

    fn fields(&mut self, input: &mut Input<'_, '_>, depth: usize) -> Result<Vec<Json>, Failure> {
        expect(input, &["{"])?;
        until(input, "}", |input| {
            Ok(json!({"name": next(input)?, "type": self.tree(input, depth)?}))
        })
    }
}
