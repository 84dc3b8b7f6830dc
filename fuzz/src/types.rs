//! The Rust types that raw bytes are read into. Each costs build time in all five formats.

#![allow(missing_docs, reason = "the fields and variants mean nothing")]

use polywire::astbin::{CInt, CUint, Chain};
use polywire::icepack::{Array, DateTime, Decimal, Guid, Set, TimeSpan, TypeName};
use polywire::{Shared, Value, Weak, ssz};
use polywire_assert::values::normal;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};

macro_rules! derived {
    ($($item:item)*) => {
        $(#[derive(Serialize, Deserialize, Debug)] $item)*
    };
}

derived! {
    /// Takes the packed fast path.
    pub struct Point { x: i32, y: i32, lit: bool, letter: char, key: [u8; 3], level: (f32, Tone) }
    pub enum Tone { Low, High }

    /// What an application has: options, maps, defaults and aliases.
    pub struct Record {
        #[serde(alias = "key")]
        id: u64,
        name: Option<Option<String>>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        counts: Vec<u16>,
        wide: BTreeMap<String, i128>,
        #[serde(default)]
        data: Vec<u8>,
        blob: Option<Shared<ByteBuf>>,
        marks: Vec<()>,
        pair: Option<(u8, f64)>,
    }

    /// Recursive, with each form of variant.
    #[serde(deny_unknown_fields)]
    pub enum Expr {
        Nil,
        Int(i16),
        Neg(Box<Expr>),
        Pair(Box<Expr>, Option<Box<Expr>>),
        Call { name: String, args: Vec<Expr> },
    }

    /// Dynamic positions, most of them through serde's own buffer.
    pub struct Dynamic { events: Vec<Event>, open: Option<Open>, any: Loose }
    #[serde(tag = "kind")]
    pub enum Event { Stop, Move { dx: i8, tone: Tone }, Say { what: Either } }
    #[serde(untagged)]
    pub enum Either { Flag(bool), Text(String), List(Vec<i64>) }
    pub struct Open { id: u8, #[serde(flatten)] rest: BTreeMap<String, u32> }

    pub struct Borrowed<'a> {
        #[serde(borrow)]
        title: Cow<'a, str>,
        words: Vec<&'a str>,
        #[serde(with = "serde_bytes")]
        data: Option<&'a [u8]>,
    }

    /// The roots of a graph, which may have cycles.
    pub struct Graph(pub Vec<Shared<Vertex>>);

    /// These two have names that an arbitrary schema has too.
    #[serde(rename_all = "lowercase")]
    pub enum Variants { A, B(u8), Next(u8, bool), Value { a: Option<u8> } }
    pub struct Fields { a: Option<Shared<char>>, #[serde(default)] b: (), next: Option<Weak<u8>> }

    /// The wrapper types of SSZ that its peer lacks.
    pub struct Ethereum {
        list: ssz::ProgressiveList<ssz::U256>,
        bits: ssz::ProgressiveBitList,
        fork: ssz::Transparent<Fork>,
        choice: ssz::CompatibleUnion<Choice>,
    }
    pub enum Fork { Old(ssz::List<u16, 2>), New(Sparse) }
    pub enum Choice { A(ssz::ProgressiveContainer<Sparse>), B(ssz::ProgressiveContainer<Sparse>) }
    pub struct Sparse { key: ssz::ByteVector<3>, flags: ssz::BitList<9> }

    /// Lutra's layouts for enums: inline, without a tag, and recursive with a small head.
    pub struct Heads { small: Vec<Result<u8, ()>>, ring: Ring }
    pub enum Ring { Only(Option<Box<Ring>>) }

    /// The wrapper types of Icepack.
    pub struct DotNet {
        money: Array<Decimal>,
        ids: Set<Guid>,
        at: DateTime,
        span: Option<TimeSpan>,
        kind: Option<TypeName>,
    }

    /// The C types of OneGUI's vectors. Any of them reads as this.
    pub struct Plain {
        id: Option<u16>,
        next: Option<Box<Plain>>,
        m: Option<[[f32; 2]; 2]>,
        samples: Option<ByteBuf>,
        name: Option<Shared<String>>,
    }

    /// The lists of CoCoNut's vectors, and the wrapper types of AstBin.
    pub struct List { #[serde(default)] head: Chain<Item>, title: Option<String> }
    pub struct Item { n: CUint, tag: Option<String>, value: Option<CInt> }
}

impl ssz::ActiveFields for Sparse {
    const ACTIVE_FIELDS: &'static [u8] = &[1, 0, 1];
}

impl ssz::Selectors for Choice {
    const SELECTORS: &'static [u8] = &[1, 127];
}

/// A `Value` that is shown in the form which all formats keep.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct Loose(Value);

impl Debug for Loose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        normal(&self.0).fmt(f)
    }
}

#[derive(Serialize, Deserialize, Default)]
pub struct Vertex {
    pub id: u8,
    pub edges: RefCell<Vec<Shared<Vertex>>>,
    pub link: RefCell<Weak<Vertex>>,
}

/// Shows only the neighbours, as the whole may be endless. Equal bytes vouch for the rest.
impl Debug for Vertex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edges: Vec<u8> = self.edges.borrow().iter().map(|to| to.id).collect();
        (self.id, edges, self.link.borrow().upgrade().map(|to| to.id)).fmt(f)
    }
}

/// Breaks the cycles, which would leak.
impl Drop for Graph {
    fn drop(&mut self) {
        while let Some(vertex) = self.0.pop() {
            self.0.extend(Shared::get(&vertex).into_iter().flat_map(|it| it.edges.take()));
        }
    }
}
