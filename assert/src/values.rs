//! Arbitrary values of a shape, spelled as reading a `Value` under its schema gives them.

use crate::shape::{LEAVES, Node, Shape};
use arbitrary::{Error, Result, Unstructured};
use polywire::Value;

/// The most parts of one value. A parsed type may have no value that is small, or none at all.
const FUEL: usize = 600;
/// From this depth on, options are `None`, lists are empty and enums have their first variant.
const LEVELS: usize = 10;

impl Shape {
    /// A value of this shape.
    pub fn value(&self, input: &mut Unstructured<'_>) -> Result<Value> {
        self.value_of(0, input)
    }

    /// A value of one of its nodes.
    ///
    /// # Panics
    ///
    /// If there is no node `id`.
    pub fn value_of(&self, id: usize, input: &mut Unstructured<'_>) -> Result<Value> {
        Maker { nodes: &self.nodes, input, fuel: FUEL }.value(id, 0)
    }
}

struct Maker<'a, 'b> {
    nodes: &'b [Node],
    input: &'b mut Unstructured<'a>,
    fuel: usize,
}

impl Maker<'_, '_> {
    fn below(&mut self, bound: usize, level: usize) -> Result<usize> {
        self.input.choose_index(if level < LEVELS { bound } else { bound.min(1) })
    }

    fn burn(&mut self, amount: u64) -> Result<usize> {
        let amount = amount.try_into().unwrap_or(usize::MAX);
        self.fuel = self.fuel.checked_sub(amount).ok_or(Error::IncorrectFormat)?;
        Ok(amount)
    }

    fn value(&mut self, id: usize, level: usize) -> Result<Value> {
        self.burn(1)?;
        let (nodes, below) = (self.nodes, level + 1);
        let node = &nodes[id];
        let inner = |maker: &mut Self| maker.value(node.parts[0].node, below);
        Ok(match &*node.kind {
            "bytes" => Value::Bytes(self.bytes(node)?),
            "shared" => inner(self)?,
            "option" if self.below(2, level)? == 1 => Value::Some(Box::new(inner(self)?)),
            "option" | "weak" => Value::None,
            "array" => Value::Seq((0..node.len).map(|_| inner(self)).collect::<Result<_>>()?),
            "seq" => {
                let count = (self.below(5, level)? as u64).min(bound(node, "List"));
                Value::Seq((0..count).map(|_| inner(self)).collect::<Result<_>>()?)
            }
            "tuple" => {
                let items = node.parts.iter().map(|part| self.value(part.node, below));
                Value::Seq(items.collect::<Result<_>>()?)
            }
            "struct" => {
                let fields = (node.parts.iter())
                    .map(|part| Ok((Value::from(&*part.name), self.value(part.node, below)?)));
                Value::Map(fields.collect::<Result<_>>()?)
            }
            "map" => {
                let [key, value] = [0, 1].map(|n| nodes[node.parts[0].node].parts[n].node);
                let entries = (0..self.below(4, level)?)
                    .map(|_| Ok((self.value(key, below)?, self.value(value, below)?)));
                Value::Map(entries.collect::<Result<_>>()?)
            }
            "enum" => match &node.parts[self.below(node.parts.len(), level)?] {
                part if part.form == "unit" => Value::from(&*part.name),
                part => Value::Map(vec![(Value::from(&*part.name), self.value(part.node, below)?)]),
            },
            leaf => self.leaf(leaf, level)?,
        })
    }

    fn leaf(&mut self, kind: &str, level: usize) -> Result<Value> {
        let input = &mut *self.input;
        Ok(match kind {
            "bool" => Value::Bool(input.arbitrary()?),
            "u8" => Value::U8(input.arbitrary()?),
            "u16" => Value::U16(input.arbitrary()?),
            "u32" => Value::U32(input.arbitrary()?),
            "u64" => Value::U64(input.arbitrary()?),
            "u128" => Value::U128(input.arbitrary()?),
            "i8" => Value::I8(input.arbitrary()?),
            "i16" => Value::I16(input.arbitrary()?),
            "i32" => Value::I32(input.arbitrary()?),
            "i64" => Value::I64(input.arbitrary()?),
            "i128" => Value::I128(input.arbitrary()?),
            "f32" => Value::F32(input.arbitrary()?),
            "f64" => Value::F64(input.arbitrary()?),
            "char" => Value::Char(input.arbitrary()?),
            "string" => String::from_utf8_lossy(&self.run(u64::MAX)?).into_owned().into(),
            "bytes" => Value::Bytes(self.run(u64::MAX)?),
            "unit" => Value::Unit,
            _ => self.dynamic(level + 1)?,
        })
    }

    fn dynamic(&mut self, level: usize) -> Result<Value> {
        self.burn(1)?;
        let inner = |maker: &mut Self| maker.dynamic(level + 1);
        Ok(match self.below(8, level)? {
            0 => Value::None,
            1 => Value::Some(Box::new(inner(self)?)),
            2 => {
                Value::Seq((0..self.below(4, level)?).map(|_| inner(self)).collect::<Result<_>>()?)
            }
            3 => {
                let entries = (0..self.below(4, level)?).map(|_| Ok((inner(self)?, inner(self)?)));
                Value::Map(entries.collect::<Result<_>>()?)
            }
            _ => {
                let kind = *self.input.choose(&LEAVES)?;
                self.leaf(kind, level)?
            }
        })
    }

    /// A few bytes, or enough to need a second byte for their length.
    fn run(&mut self, most: u64) -> Result<Vec<u8>> {
        let len = *self.input.choose(&[0, 1, 2, 3, 5, 8, 9, 33, 130])?;
        self.exactly(most.min(len))
    }

    fn exactly(&mut self, len: u64) -> Result<Vec<u8>> {
        self.burn(len / 16)?;
        let mut bytes = vec![0; len as usize];
        self.input.fill_buffer(&mut bytes)?;
        Ok(bytes)
    }

    fn bytes(&mut self, node: &Node) -> Result<Vec<u8>> {
        let bits = |maker: &mut Self, count: u64| {
            let mut bytes = maker.exactly(count.div_ceil(8))?;
            if let (Some(last), used @ 1..) = (bytes.last_mut(), count % 8) {
                *last &= (1 << used) - 1;
            }
            Ok(bytes)
        };
        if node.note("BitList").is_some() {
            let count = bound(node, "BitList").min(self.input.int_in_range(0..=300)?);
            let mut bytes = bits(self, count + 1)?;
            bytes[count as usize / 8] |= 1 << (count % 8);
            return Ok(bytes);
        }
        match (node.note("BitVector"), node.note("Length"), node.note("Uint256")) {
            (Some(&[count]), _, _) => bits(self, count),
            (_, Some(&[len]), _) => self.exactly(len),
            (_, _, Some(_)) => self.exactly(32),
            _ => self.run(bound(node, "List")),
        }
    }
}

fn bound(node: &Node, tag: &str) -> u64 {
    node.note(tag).and_then(|args| args.first().copied()).unwrap_or(u64::MAX)
}

/// A value without the distinctions that a graph format may lose at a dynamic position.
pub fn normal(value: &Value) -> Value {
    match value {
        Value::Unit => Value::None,
        Value::Char(letter) => letter.to_string().into(),
        Value::Some(inner) => normal(inner),
        Value::Seq(items) => Value::Seq(items.iter().map(normal).collect()),
        Value::Map(entries) => {
            Value::Map(entries.iter().map(|(key, value)| (normal(key), normal(value))).collect())
        }
        leaf => leaf.clone(),
    }
}
