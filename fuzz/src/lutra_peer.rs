//! Lutra beside `lutra-bin`, on arbitrary types: the same bytes, and the same value from changed ones.
//!
//! The peer panics or exhausts memory on bad bytes, so it sees only those that polywire accepts.
//! Recursive types are left out, because only Lutra's compiler can lay them out.

use crate::checks::{FRUGAL, ends_well};
use arbitrary::{Result, Unstructured};
use lutra_bin::Value as Theirs;
use lutra_bin::ir::{Ty, TyEnumVariant, TyKind, TyPrimitive, TyTupleField};
use polywire::Value;
use polywire::lutra::Options;
use polywire_assert::random::{Change, changed};
use polywire_assert::shape::{Node, Shape};

/// The most nodes of a type once it is spelled out, which a recursive one never is.
const FUEL: usize = 600;

/// The property of the target `lutra_peer`.
pub fn check(input: &[u8]) {
    let _ = run(&mut Unstructured::new(input));
}

fn run(input: &mut Unstructured<'_>) -> Result<()> {
    let changes: [Change; 3] = input.arbitrary()?;
    let shape: Shape = input.arbitrary()?;
    let Some(ty) = their_type(&shape.nodes, 0, &mut { FUEL }) else { return Ok(()) };
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let encode = |value: &Theirs| value.encode(&ty, &[]).expect("the peer writes the value");
    let theirs = |value: &Value| encode(&their_value(&shape.nodes, 0, value));

    let (options, value) = (Options::new().schema(schema.clone()), shape.value(input)?);
    let bytes = options.to_bytes(&value).expect("a value of the type is written");
    assert_eq!(bytes, theirs(&value), "for {value:?} of {schema}");

    let bytes = changed(&bytes, &changes);
    if let Ok(read) = ends_well(&bytes, || options.limits(FRUGAL).from_bytes::<Value>(&bytes)) {
        // The peer reads any payload of no size as `{}`, so values are compared by its bytes.
        let peer = Theirs::decode(&bytes, &ty, &[]).expect("the peer reads the bytes");
        assert_eq!(theirs(&read), encode(&peer), "{read:?} is not {peer:?}, for {schema}");
    }
    Ok(())
}

fn laid_out(kind: TyKind) -> Ty {
    let mut ty = Ty::new(kind);
    ty.layout = lutra_bin::layout::compute(&ty);
    ty
}

fn tuple(fields: Vec<Ty>) -> Ty {
    laid_out(TyKind::Tuple(fields.into_iter().map(|ty| TyTupleField { name: None, ty }).collect()))
}

fn enumeration(payloads: Vec<Ty>) -> Ty {
    let variant = |ty| TyEnumVariant { name: String::new(), ty };
    laid_out(TyKind::Enum(payloads.into_iter().map(variant).collect()))
}

fn their_type(nodes: &[Node], id: usize, fuel: &mut usize) -> Option<Ty> {
    *fuel = fuel.checked_sub(1)?;
    let node = &nodes[id];
    let parts = (0..node.len.max(1)).flat_map(|_| &node.parts);
    let mut parts: Vec<Ty> =
        parts.map(|part| their_type(nodes, part.node, fuel)).collect::<Option<_>>()?;
    let number = |width| laid_out(TyKind::Primitive(width));
    Some(match &*node.kind {
        "bool" | "u8" | "i8" => number(TyPrimitive::Prim8),
        "u16" | "i16" => number(TyPrimitive::Prim16),
        "u32" | "i32" | "f32" | "char" => number(TyPrimitive::Prim32),
        "u64" | "i64" | "f64" => number(TyPrimitive::Prim64),
        "u128" | "i128" => tuple(vec![number(TyPrimitive::Prim64); 2]),
        "string" | "bytes" => laid_out(TyKind::Array(Box::new(number(TyPrimitive::Prim8)))),
        "seq" | "map" => laid_out(TyKind::Array(Box::new(parts.pop()?))),
        "unit" | "array" | "tuple" | "struct" => tuple(parts),
        "option" | "weak" => enumeration(vec![tuple(Vec::new()), parts.pop()?]),
        "enum" => enumeration(parts),
        "shared" => parts.pop()?,
        _ => return None,
    })
}

fn their_value(nodes: &[Node], id: usize, value: &Value) -> Theirs {
    let node = &nodes[id];
    let part = |index: usize, value: &Value| {
        their_value(nodes, node.parts[index % node.parts.len()].node, value)
    };
    let variant = |name: &Value| {
        let index = node.parts.iter().position(|part| *name == Value::from(&*part.name));
        index.expect("the value names a variant")
    };
    let bytes = |bytes: &[u8]| Theirs::Array(bytes.iter().copied().map(Theirs::Prim8).collect());
    let halves = |n: u128| Theirs::Tuple([n, n >> 64].map(|n| Theirs::Prim64(n as u64)).into());
    match (&*node.kind, value) {
        ("shared", _) => part(0, value),
        ("enum", Value::Map(entry)) => {
            let tag = variant(&entry[0].0);
            Theirs::Enum(tag, Box::new(part(tag, &entry[0].1)))
        }
        ("enum", name) => Theirs::Enum(variant(name), Box::new(Theirs::unit())),
        ("seq", Value::Seq(items)) => Theirs::Array(items.iter().map(|it| part(0, it)).collect()),
        ("map", Value::Map(entries)) => {
            let pairs = entries.iter().map(|(key, value)| vec![key.clone(), value.clone()]);
            Theirs::Array(pairs.map(|pair| part(0, &Value::Seq(pair))).collect())
        }
        (_, Value::Seq(items)) => {
            Theirs::Tuple((0..).zip(items).map(|(n, it)| part(n, it)).collect())
        }
        (_, Value::Map(fields)) => {
            Theirs::Tuple((0..).zip(fields).map(|(n, (_, it))| part(n, it)).collect())
        }
        (_, Value::Unit) => Theirs::unit(),
        (_, Value::None) => Theirs::Enum(0, Box::new(Theirs::unit())),
        (_, Value::Some(inner)) => Theirs::Enum(1, Box::new(part(0, inner))),
        (_, Value::String(text)) => bytes(text.as_bytes()),
        (_, Value::Bytes(data)) => bytes(data),
        (_, &Value::Bool(flag)) => Theirs::Prim8(flag.into()),
        (_, &Value::U8(n)) => Theirs::Prim8(n),
        (_, &Value::I8(n)) => Theirs::Prim8(n as u8),
        (_, &Value::U16(n)) => Theirs::Prim16(n),
        (_, &Value::I16(n)) => Theirs::Prim16(n as u16),
        (_, &Value::U32(n)) => Theirs::Prim32(n),
        (_, &Value::I32(n)) => Theirs::Prim32(n as u32),
        (_, &Value::F32(n)) => Theirs::Prim32(n.to_bits()),
        (_, &Value::Char(letter)) => Theirs::Prim32(letter.into()),
        (_, &Value::U64(n)) => Theirs::Prim64(n),
        (_, &Value::I64(n)) => Theirs::Prim64(n as u64),
        (_, &Value::F64(n)) => Theirs::Prim64(n.to_bits()),
        (_, &Value::U128(n)) => halves(n),
        (_, &Value::I128(n)) => halves(n as u128),
    }
}
