//! The schema notations, canonical JSON and the proof verifier.
//!
//! The first byte of an input says which. Text inputs have parts that end in a zero byte.

use crate::checks::{FRUGAL, in_proportion, is_plain};
use crate::proofs;
use arbitrary::Unstructured;
use polywire::{Format, Result, Schema, Value, icepack, lutra, ssz};
use polywire_assert::random::{Change, changed};
use polywire_assert::shape::{MEMBERS, Shape};

/// SSZ definitions, a type, a value in canonical JSON, and paths or indices, one to a line.
pub const SSZ: u8 = 0;
/// Lutra source, and a type.
pub const LUTRA: u8 = 1;
/// An arbitrary schema, for the printers.
pub const SHAPE: u8 = 2;
/// A proof, honest or forged.
pub const PROOF: u8 = 3;

/// The property of the target `notations`.
pub fn check(input: &[u8]) {
    let [choice, rest @ ..] = input else { return };
    let text = String::from_utf8_lossy(rest);
    let mut parts = text.split('\0');
    let [source, root, json, paths] = [(); 4].map(|()| parts.next().unwrap_or_default());
    let input = &mut Unstructured::new(rest);
    match choice % 4 {
        SSZ => {
            if let Some(schema) = SSZ_NOTATION.parsed(source, root, input) {
                canonical_json(&ssz::Options::new().schema(schema).limits(FRUGAL), json, paths);
            }
        }
        LUTRA => _ = LUTRA_NOTATION.parsed(source, root, input),
        SHAPE => _ = input.arbitrary().map(|shape| printers(&shape, input)),
        _ => _ = proofs::verifier(input),
    }
}

struct Notation<F> {
    options: fn() -> F,
    parse: fn(&str, &str) -> Result<Schema>,
    print: fn(&Schema) -> Result<String>,
    /// The type that names the root of what was printed.
    root: fn(&str) -> &str,
}

const SSZ_NOTATION: Notation<ssz::Options> = Notation {
    options: ssz::Options::new,
    parse: ssz::parse_schema,
    print: ssz::print_schema,
    root: |_| "",
};
const LUTRA_NOTATION: Notation<lutra::Options> = Notation {
    options: lutra::Options::new,
    parse: lutra::parse_schema,
    print: lutra::print_schema,
    root: |source| {
        let last = source.lines().rev().find_map(|line| line.strip_prefix("type "));
        last.and_then(|rest| rest.split(':').next()).unwrap_or_default()
    },
};

impl<F: Format> Notation<F> {
    fn parsed(&self, source: &str, root: &str, input: &mut Unstructured<'_>) -> Option<Schema> {
        let parsed = in_proportion(input.peek_bytes(input.len())?, || (self.parse)(source, root));
        let schema = parsed.inspect_err(is_plain).ok()?;
        let shape = Shape::of(&schema);
        assert_eq!(shape.schema().as_ref(), Some(&schema), "a saved schema changed");
        self.keeps_the_bytes(&schema, shape.value(input).ok());
        Some(schema)
    }

    /// What is printed must parse, as a type that has the same bytes.
    fn keeps_the_bytes(&self, schema: &Schema, value: Option<Value>) {
        let Ok(printed) = (self.print)(schema).inspect_err(is_plain) else { return };
        let parsed = (self.parse)(&printed, (self.root)(&printed))
            .unwrap_or_else(|error| panic!("what is printed does not parse: {error}\n{printed}"));
        let [first, second] = [schema.clone(), parsed].map(|it| (self.options)().schema(it));
        let Some(Ok(bytes)) = value.map(|value| first.to_bytes(&value)) else { return };
        let again = second.from_bytes::<Value>(&bytes).and_then(|read| second.to_bytes(&read));
        assert_eq!(again.map_err(|error| error.to_string()), Ok(bytes), "{schema} as {printed}");
    }
}

fn printers(shape: &Shape, input: &mut Unstructured<'_>) {
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let value = shape.value(input).ok();
    SSZ_NOTATION.keeps_the_bytes(&schema, value.clone());
    LUTRA_NOTATION.keeps_the_bytes(&schema, value.clone());
    let _ = value.map(|value| beyond_the_notation(shape, &schema, &value, input));
    let sources = [icepack::csharp(&schema).unwrap_or_default(), schema.to_string()];
    let is_unsafe = |letter: char| letter.is_control() && letter != '\n';
    assert!(!sources.iter().any(|text| text.contains(is_unsafe)), "{sources:?}");
}

/// JSON and proofs for the types that only Rust can state, such as transparent enums.
fn beyond_the_notation(
    shape: &Shape,
    schema: &Schema,
    value: &Value,
    input: &mut Unstructured<'_>,
) -> arbitrary::Result<()> {
    let options = ssz::Options::new().schema(schema.clone()).strict(false);
    let Ok(root) = options.hash_tree_root(value).inspect_err(is_plain) else { return Ok(()) };
    let steps =
        [&MEMBERS[..], &["0", "2", "__len__", "__selector__", "__active_fields__"]].concat();
    let path = (0..input.choose_index(4)?).map(|_| input.choose(&steps).copied());
    let path = path.collect::<arbitrary::Result<Vec<&str>>>()?.join(".");
    let index = options.generalized_index::<Value>(&path).inspect_err(is_plain);
    if let Ok(proof) = options.prove(value, &path).inspect_err(is_plain) {
        proof.verify(&root).expect("a proof verifies");
        assert!(index.is_err() || index.is_ok_and(|index| index == *proof.index()), "at {path}");
    }

    let json = |value: &Value| serde_json::to_vec(&options.to_json(value).ok()?).ok();
    let text = json(value).expect("what has a root has JSON");
    let read = |text: &[u8]| {
        let json = serde_json::from_slice(text).ok()?;
        Some(options.from_json::<Value>(&json).inspect_err(is_plain))
    };
    match read(&text) {
        Some(Ok(read)) => assert_eq!(json(&read), Some(text.clone()), "{value:?} of {schema}"),
        // The JSON may fit several variants.
        Some(Err(error)) => {
            assert!(shape.has_note("Transparent"), "{value:?} of {schema}: {error}")
        }
        None => {}
    }
    read(&changed(&text, &input.arbitrary::<[Change; 2]>()?));
    Ok(())
}

/// JSON that is accepted gives valid bytes, and their JSON gives those bytes again.
fn canonical_json(options: &ssz::Options, json: &str, paths: &str) {
    let Ok(json) = serde_json::from_str::<Value>(json) else { return };
    let Ok(bytes) = options.json_to_bytes::<Value>(&json).inspect_err(is_plain) else { return };
    let view = options.view::<Value>(&bytes).expect("JSON gives bytes of the type");
    let text = serde_json::to_string(&view.to_json().expect("JSON gives valid bytes"));
    let canonical = serde_json::from_str(&text.expect("JSON is written")).expect("JSON is read");
    assert_eq!(options.json_to_bytes::<Value>(&canonical).ok().as_ref(), Some(&bytes), "{json:?}");
    let value: Value = options.from_json(&json).expect("JSON that gives bytes gives a value");
    assert_eq!(options.to_bytes(&value).ok().as_ref(), Some(&bytes), "{json:?}");
    proofs::prover(options, &view, &paths.lines().take(4).collect::<Vec<_>>());
}
