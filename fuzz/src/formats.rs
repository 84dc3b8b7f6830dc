//! What differs between the formats: their settings, their own types and their own calls.

use crate::checks::{Reader, ends_well, in_proportion, is_plain, reader};
use crate::types::{DotNet, Ethereum, Heads, List, Loose, Plain};
use arbitrary::{Result, Unstructured};
use polywire::icepack::{As, Class, Int};
use polywire::onegui::{Dialect, Modules};
use polywire::{Format, Value, astbin, icepack, lutra, onegui, ssz};
use polywire_assert::shape::Shape;

/// A format's part in the properties.
pub trait Fuzzed: Format {
    /// Whether a value has one encoding only.
    const CANONICAL: bool = false;
    /// A Rust type that suits this format alone.
    const OWN: Reader<Self>;

    /// Options to read with, as the bits of `settings` say, and options to write the result.
    fn for_reading(settings: u8) -> (Self, Self);

    /// Options that write a value of `shape`, and read it back.
    fn for_writing(_shape: &Shape, _input: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self::default())
    }

    /// Reads `bytes` as a `Document` and writes that, if the format has one.
    fn rewrite(_bytes: &[u8]) -> Option<polywire::Result<Vec<u8>>> {
        None
    }

    /// Checks the calls that only this format has. `is_read` tells whether `bytes` gave a `Value`.
    fn check_own_calls(&self, _bytes: &[u8], _is_read: bool) {}
}

fn bit(settings: u8, number: u8) -> bool {
    settings >> number & 1 == 1
}

fn shown(options: &impl Format, bytes: &[u8]) -> Option<String> {
    options.from_bytes::<Loose>(bytes).ok().map(|value| format!("{value:?}"))
}

impl Fuzzed for ssz::Options {
    const CANONICAL: bool = true;
    const OWN: Reader<Self> = reader!(Ethereum, exact: true);

    fn for_reading(settings: u8) -> (Self, Self) {
        let options = if bit(settings, 0) { Self::new().variant("new") } else { Self::new() };
        (options.clone(), options)
    }

    /// A view has checks of its own, which must agree with the decoder.
    fn check_own_calls(&self, bytes: &[u8], is_read: bool) {
        let options = self.clone().strict(false);
        let root = ends_well(bytes, || options.view::<Value>(bytes)?.hash_tree_root());
        if !is_read {
            return;
        }
        let value: Value = options.from_bytes(bytes).expect("it was read before");
        let root = root.unwrap_or_else(|error| panic!("{value:?} has no root: {error}"));
        assert_eq!(options.hash_tree_root(&value).ok(), Some(root), "{value:?} has two roots");
    }
}

impl Fuzzed for lutra::Options {
    const OWN: Reader<Self> = reader!(Heads, exact: true);

    fn for_reading(_: u8) -> (Self, Self) {
        (Self::new(), Self::new())
    }
}

impl Fuzzed for icepack::Options {
    const OWN: Reader<Self> = reader!(DotNet, exact: true);

    fn rewrite(bytes: &[u8]) -> Option<polywire::Result<Vec<u8>>> {
        Some(icepack::Document::from_bytes(bytes).and_then(|file| file.to_bytes()))
    }

    fn for_reading(settings: u8) -> (Self, Self) {
        let options = Self::new().allow_cycles(bit(settings, 0));
        (options.clone(), options)
    }

    /// States the C# declarations that no serde type is written as by default.
    fn for_writing(shape: &Shape, input: &mut Unstructured<'_>) -> Result<Self> {
        let mut options = Self::new();
        for node in shape.nodes.iter().filter(|node| !node.name.is_empty()) {
            let (ty, Some(last)) = (&node.name, node.parts.last()) else { continue };
            options = match (&*node.kind, input.choose_index(8)?) {
                ("struct", 1) => options.value_type(ty),
                ("struct", 2) => options.parent(ty, Class::new("Base").public([&last.name])),
                ("struct", 3) => options.parent(ty, Class::new("Base").private([&last.name])),
                ("struct", 4..=6) => {
                    let all = [As::Array, As::HashSet, As::Nullable, As::Property];
                    options.field(ty, &last.name, *input.choose(&all)?)
                }
                ("enum", 1..=2) => options.bare_variants(ty),
                ("enum", 3..=4) => {
                    let values = (0..node.parts.len() as i128).map(|n| 100 - 3 * n);
                    options.enum_values(ty, *input.choose(&[Int::I8, Int::I16, Int::U64])?, values)
                }
                (_, 7) => options.full_names("1.0.0.0", "8.0.0.0"),
                _ => options,
            };
        }
        Ok(options)
    }

    fn check_own_calls(&self, bytes: &[u8], _: bool) {
        let Ok(document) = icepack::Document::from_bytes(bytes) else { return };
        for id in 1..=document.objects().len().min(8) as u32 {
            for slot in document.slots(id).take(16) {
                assert_eq!(slot.bytes().len(), slot.range().len(), "{slot}");
            }
        }
    }
}

impl Fuzzed for onegui::Options {
    const OWN: Reader<Self> = reader!(Plain, exact: true);

    fn rewrite(bytes: &[u8]) -> Option<polywire::Result<Vec<u8>>> {
        Some(onegui::Document::from_bytes(bytes).and_then(|file| file.to_bytes()))
    }

    fn for_reading(settings: u8) -> (Self, Self) {
        let writing = Self::new().allow_cycles(bit(settings, 0));
        let reading = match settings >> 1 & 3 {
            1 => writing.clone().dialect(Dialect::Document),
            2 => writing.clone().dialect(Dialect::Image),
            3 => writing.clone().export("root"),
            _ => writing.clone(),
        };
        (reading, writing)
    }

    /// Takes each chunk but the last as a module, and converts a lone chunk to each dialect.
    fn check_own_calls(&self, bytes: &[u8], _: bool) {
        let chunks: Vec<&[u8]> = onegui::chunks(bytes).map_while(|chunk| chunk.ok()).collect();
        let Some((last, before)) = chunks.split_last() else { return };
        let mut modules = Modules::new();
        for (name, chunk) in ["geo", "a", "b"].into_iter().zip(before) {
            let _ = ends_well(chunk, || modules.insert(name, *chunk));
        }
        let options = self.clone().modules(modules);
        let value = in_proportion(bytes, || shown(&options, last));
        let Ok(mut document) = in_proportion(bytes, || options.document(last)) else { return };
        assert_eq!(document.to_bytes().ok().as_deref(), Some(*last), "a `Document` changed");
        let _ = in_proportion(bytes, || document.for_each_leaf(|_, _, _| {})).inspect_err(is_plain);

        for dialect in [Dialect::Document, Dialect::Image] {
            document.set_dialect(dialect);
            let Ok(converted) = in_proportion(bytes, || document.to_bytes()) else { continue };
            let options = options.clone().dialect(dialect);
            if let (Some(value), Some(read)) = (&value, shown(&options, &converted)) {
                assert_eq!(&read, value, "the value changed in the {dialect:?} dialect");
            }
        }
    }
}

impl Fuzzed for astbin::Options {
    const OWN: Reader<Self> = reader!(List, exact: true);

    fn rewrite(bytes: &[u8]) -> Option<polywire::Result<Vec<u8>>> {
        Some(astbin::Document::from_bytes(bytes).and_then(|file| file.to_bytes()))
    }

    fn for_reading(settings: u8) -> (Self, Self) {
        let writing = Self::new().allow_cycles(bit(settings, 0));
        let reading = writing.clone().type_key(bit(settings, 1)).check_node_types(bit(settings, 2));
        (reading.check_specification(bit(settings, 3)), writing)
    }

    fn for_writing(_: &Shape, input: &mut Unstructured<'_>) -> Result<Self> {
        let revision = *input.choose(&[astbin::Revision::One, astbin::Revision::Two])?;
        let order = *input.choose(&[astbin::ByteOrder::Little, astbin::ByteOrder::Big])?;
        Ok(Self::new().revision(revision).byte_order(order))
    }

    /// Dropping what no one uses must leave a valid file.
    fn check_own_calls(&self, bytes: &[u8], _: bool) {
        let Ok(mut document) = astbin::Document::from_bytes(bytes) else { return };
        document.compact().expect("the indices of a file lead somewhere");
        let compact = document.to_bytes().expect("a compact `Document` is written");
        assert!(compact.len() <= bytes.len(), "a compact `Document` grew");
        astbin::Document::from_bytes(&compact).expect("a compact `Document` is read");
    }
}
