//! The Rust type that stands for one node: a plain one, or the wrapper that its notes come from.

use polywire::reflect::{Kind, Node};

/// A longer tuple lacks the standard traits.
const LONGEST_TUPLE: usize = 12;
/// A longer array lacks serde's.
const LONGEST_ARRAY: usize = 32;
/// More bytes than this, such as a blob's, belong on the heap.
const MAX_INLINE_BYTES: u64 = 4096;

pub enum Spelling {
    Leaf(String),
    /// The node's only part, between these texts.
    Around {
        open: String,
        close: String,
        is_inline: bool,
    },
    Map,
    Tuple,
    /// A struct or an enum, with the mark that ends its serde name.
    Nominal {
        mark: String,
    },
}

impl Spelling {
    /// `None` if no Rust type has such notes. Where only SSZ's bytes count, fixed bytes need no other crate.
    pub fn of(node: Node<'_>, is_ssz: bool) -> Option<Spelling> {
        let notes: Vec<(&str, &[u64])> = node.annotations().collect();
        let is_named = !node.name().is_empty();
        let nominal = |mark: String| Spelling::Nominal { mark };
        Some(match (node.kind(), &notes[..]) {
            (Kind::Unit, []) if !is_named => Spelling::Leaf("()".into()),
            (Kind::Tuple, []) if !is_named && node.parts().len() <= LONGEST_TUPLE => {
                Spelling::Tuple
            }
            (Kind::Unit | Kind::Tuple | Kind::Struct | Kind::Enum, []) => nominal(String::new()),
            (Kind::Tuple | Kind::Struct, [.., (tag @ "ActiveFields", args)])
            | (Kind::Enum, [.., (tag @ ("Selectors" | "Transparent" | "DotNetValues"), args)])
                if notes.iter().all(|(other, _)| other == tag) =>
            {
                nominal(mark(tag, args))
            }
            (Kind::Map, []) => Spelling::Map,
            (Kind::Option, []) => inline("Option<", ">"),
            (Kind::Shared, []) => on_heap("polywire::Shared", None),
            (Kind::Weak, []) => on_heap("polywire::Weak", None),
            (Kind::Array(len), []) if len <= LONGEST_ARRAY => inline("[", &format!("; {len}]")),
            (Kind::Array(len), [] | [("Vector", [])]) => on_heap("ssz::Vector", Some(len as u64)),
            (Kind::Seq, [] | [("DotNetList", [])]) => on_heap("Vec", None),
            (Kind::Seq, [("List", [limit])]) => on_heap("ssz::List", Some(*limit)),
            (Kind::Seq, [("ProgressiveList", [])]) => on_heap("ssz::ProgressiveList", None),
            (Kind::Seq, [("ProgressiveList", [limit])]) => {
                on_heap("ssz::LimitedProgressiveList", Some(*limit))
            }
            (Kind::Seq, [("DotNetArray", [])]) => on_heap("polywire::icepack::Array", None),
            (Kind::Seq, [("DotNetSet", [])]) => on_heap("polywire::icepack::Set", None),
            (Kind::Seq, [("Chain", [])]) => on_heap("polywire::astbin::Chain", None),
            (Kind::Bytes, notes) => Spelling::Leaf(bytes(notes, is_ssz)?),
            (kind, notes) if node.parts().len() == 0 => Spelling::Leaf(leaf(kind, notes)?.into()),
            _ => return None,
        })
    }
}

fn inline(open: &str, close: &str) -> Spelling {
    Spelling::Around { open: open.into(), close: close.into(), is_inline: true }
}

fn on_heap(ty: &str, number: Option<u64>) -> Spelling {
    let close = number.map_or(">".into(), |number| format!(", {number}>"));
    Spelling::Around { open: format!("{ty}<"), close, is_inline: false }
}

fn mark(tag: &str, args: &[u64]) -> String {
    let run = |run: &[u64]| match run {
        [number] => format!("_{number}"),
        _ => format!("_{}x{}", run[0], run.len()),
    };
    format!("__polywire_{tag}{}", args.chunk_by(u64::eq).map(run).collect::<String>())
}

fn bytes(notes: &[(&str, &[u64])], is_ssz: bool) -> Option<String> {
    Some(match notes {
        [] => "serde_bytes::ByteBuf".into(),
        [("Length", [len])] if !is_ssz => format!("serde_bytes::ByteArray<{len}>"),
        [("Length", [len @ ..=MAX_INLINE_BYTES])] => format!("ssz::ByteVector<{len}>"),
        [("Length", [len])] => format!("ssz::Vector<ssz::Byte, {len}>"),
        [("Length", [len]), ("BigEndian", [])] => {
            format!("alloy_primitives::Uint<{}, {}>", len.checked_mul(8)?, len.div_ceil(8))
        }
        [("Uint256", [])] => "ssz::U256".into(),
        [("List", [limit])] => format!("ssz::ByteList<{limit}>"),
        [("ProgressiveList", [])] => "ssz::ProgressiveList<ssz::Byte>".into(),
        [("ProgressiveList", [limit])] => {
            format!("ssz::LimitedProgressiveList<ssz::Byte, {limit}>")
        }
        [("BitVector", [len])] => format!("ssz::BitVector<{len}>"),
        [("BitList", [limit])] => format!("ssz::BitList<{limit}>"),
        [("BitList", [])] => "ssz::ProgressiveBitList".into(),
        [("ProgressiveBitList", [limit])] => format!("ssz::LimitedProgressiveBitList<{limit}>"),
        _ => return None,
    })
}

fn leaf(kind: Kind, notes: &[(&str, &[u64])]) -> Option<&'static str> {
    Some(match (kind, notes) {
        (Kind::String, []) => "String",
        (Kind::Dynamic, []) => "polywire::Value",
        // The other kinds without parts are named as in Rust.
        (_, []) => kind.name(),
        (Kind::U8, [("Byte", [])]) => "ssz::Byte",
        (Kind::I32, [("CInteger", [])]) => "polywire::astbin::CInt",
        (Kind::U32, [("CInteger", [])]) => "polywire::astbin::CUint",
        (Kind::String, [("DotNetType", [])]) => "polywire::icepack::TypeName",
        (Kind::U128, [("DotNetDecimal", [])]) => "polywire::icepack::Decimal",
        (Kind::U128, [("DotNetGuid", [])]) => "polywire::icepack::Guid",
        (Kind::U64, [("DotNetDateTime", [])]) => "polywire::icepack::DateTime",
        (Kind::I64, [("DotNetTimeSpan", [])]) => "polywire::icepack::TimeSpan",
        _ => return None,
    })
}
