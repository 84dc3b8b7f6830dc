//! Random chunks that no serde value would give, in both dialects.

use crate::{DIALECTS, written};
use polywire::onegui::{Data, DataRef, Document, Kind, Options, TypeRef};
use polywire::{Limits, Shared, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde::de::IgnoredAny;
use std::collections::BTreeMap;

/// Makes a document, and the value of its root, from a list of arbitrary choices.
struct Maker {
    choices: std::vec::IntoIter<u8>,
    document: Document,
}

impl Maker {
    fn below(&mut self, bound: u8) -> u8 {
        self.choices.next().unwrap_or(0) % bound
    }

    fn ty(&mut self, levels: u8) -> TypeRef {
        let kind = match self.below(if levels == 0 { 5 } else { 11 }) {
            0 => Kind::UInt8,
            1 => Kind::Null,
            2 => Kind::Int16,
            3 => Kind::Float64,
            4 => Kind::String,
            5 => Kind::Pointer(self.ty(levels - 1)),
            6 if self.below(3) == 0 => Kind::WeakPointer(self.ty(levels - 1)),
            6 => Kind::Pointer(self.ty(levels - 1)),
            7 => Kind::FixedArray(self.ty(levels - 1), self.below(4).into()),
            8 => {
                let element = self.ty(levels - 1);
                Kind::Pointer(self.document.define_type("", Kind::DynamicArray(element)))
            }
            _ => Kind::object(
                (0..self.below(5))
                    .map(|n| (format!("f{n}"), self.ty(levels - 1)))
                    .collect::<Vec<_>>(),
            ),
        };
        self.document.define_type("", kind)
    }

    fn target(&mut self, ty: TypeRef) -> (Option<DataRef>, Value) {
        if self.below(4) == 0 {
            return (None, Value::None);
        }
        let (data, value) = self.value(ty);
        (Some(self.document.define("", ty, data)), value)
    }

    fn value(&mut self, ty: TypeRef) -> (Data, Value) {
        let n = self.below(255);
        match self.document.ty(ty).unwrap().kind.clone() {
            Kind::UInt8 => (n.into(), Value::U8(n)),
            Kind::Int16 => ((-i16::from(n)).into(), Value::I16(-i16::from(n))),
            Kind::Float64 => (f64::from(n).into(), Value::F64(n.into())),
            Kind::String => {
                let text = "s".repeat(n.into());
                (text.as_str().into(), Value::String(text))
            }
            Kind::Pointer(ty) => {
                let (target, value) = self.target(ty);
                (Data::Pointer(target), value)
            }
            Kind::WeakPointer(ty) => {
                let (target, value) = self.target(ty);
                (Data::WeakPointer { target, offset: 0 }, value)
            }
            Kind::FixedArray(ty, len) => {
                let (items, values) = (0..len).map(|_| self.value(ty)).unzip();
                (Data::FixedArray(items), Value::Seq(values))
            }
            Kind::DynamicArray(ty) => {
                let (items, values) = (0..n % 4).map(|_| self.value(ty)).unzip();
                (Data::DynamicArray { items, capacity: n.into() }, Value::Seq(values))
            }
            Kind::Object { fields, .. } => {
                let (parts, values): (_, Vec<_>) =
                    fields.iter().map(|it| self.value(it.ty)).unzip();
                let names = fields.into_iter().map(|field| Value::String(field.name));
                (Data::Object(parts), Value::Map(names.zip(values).collect()))
            }
            _ => (Data::Null, Value::Unit),
        }
    }
}

fn chunks() -> impl Strategy<Value = (Document, Value)> {
    prop::collection::vec(any::<u8>(), 200).prop_map(|choices| {
        let mut maker = Maker { choices: choices.into_iter(), document: Document::new() };
        let fields = ["f0", "f1"].map(|name| (name, maker.ty(3)));
        let ty = maker.document.define_type("Root", Kind::object(fields));
        let (data, value) = maker.value(ty);
        maker.document.define("", ty, data);
        (maker.document, value)
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 250,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn both_dialects_hold_the_same_value((document, value) in chunks()) {
        for dialect in DIALECTS {
            let bytes = written(&document, dialect);
            let read = Document::from_bytes(&bytes).unwrap();
            prop_assert_eq!(read.dialect(), dialect);
            prop_assert_eq!(&read.to_bytes().unwrap(), &bytes);
            prop_assert_eq!(&Options::new().from_bytes::<Value>(&bytes).unwrap(), &value);
        }
    }

    #[test]
    fn an_altered_chunk_is_refused_by_all_readers_or_kept(
        (document, _) in chunks(),
        changes in prop::collection::vec((any::<prop::sample::Index>(), 0..20u8), 6),
    ) {
        type Typed = BTreeMap<String, Option<Shared<Vec<Value>>>>;
        let options = Options::new().limits(Limits::new().work(1 << 16));
        for original in DIALECTS.map(|dialect| written(&document, dialect)) {
            for (index, byte) in &changes {
                let mut bytes = original.clone();
                *index.get_mut(&mut bytes[12..]) = *byte;
                let read = options.document(&bytes);
                let value = options.from_bytes::<Value>(&bytes).map(drop);
                let typed = options.from_bytes::<Typed>(&bytes).map(drop);
                prop_assert_eq!(options.explain(&bytes).fault().is_some(), read.is_err());
                // The serde reader has a fast way through the chunk, which `Document` never takes.
                let passed = options.from_bytes::<IgnoredAny>(&bytes);
                let has_root = read.as_ref().is_ok_and(|read| read.root().is_some());
                prop_assert_eq!(passed.is_ok(), has_root);
                for result in [value, typed] {
                    prop_assert!(result.map_or_else(|error| error.offset().is_some(), |()| read.is_ok()));
                }
                if let Ok(read) = read {
                    prop_assert_eq!(read.to_bytes().unwrap(), bytes);
                }
            }
        }
    }
}
