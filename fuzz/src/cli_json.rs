//! The command line's JSON, as `polywire encode` reads it and `polywire decode` prints it.
//!
//! An input is a byte of settings, then text, and after a zero byte the noise for a schema and a
//! value. Without text, the JSON is that of the value with a few changes.

use crate::checks::{FRUGAL, in_proportion};
use arbitrary::Unstructured;
use polywire::{Format, Schema, Value, astbin, icepack, lutra, onegui, ssz};
use polywire_assert::random::{Change, changed};
use polywire_assert::shape::Shape;
use polywire_assert::values::normal;
use polywire_cli::Converter;
use serde::de::IgnoredAny;

/// The bit of the settings that asks for no schema. The low three pick the format.
const UNTYPED: u8 = 8;
const EXACT: u8 = 16;

/// The command runs on a stack that suits its limits of depth, and these suit an ordinary one.
const LIMITS: [&str; 4] =
    ["--max-depth=16", "--max-dynamic-depth=16", "--max-work=16K", "--max-work-per-byte=16"];

/// So many bytes at each level of `--max-depth` are well within what `in_proportion` allows.
const MAX_FIXED_PART: u64 = 64 << 10;

/// The property of the target `cli_json`.
pub fn check(input: &[u8]) {
    run(input);
}

/// Gives how many texts were encoded.
fn run(input: &[u8]) -> usize {
    let [settings, rest @ ..] = input else { return 0 };
    let mut parts = rest.splitn(2, |&byte| byte == 0);
    let [text, noise] = [(); 2].map(|()| parts.next().unwrap_or_default());
    let in_format = match (settings & 7) % 5 {
        0 => in_format::<ssz::Options>,
        1 => in_format::<lutra::Options>,
        2 => in_format::<icepack::Options>,
        3 => in_format::<onegui::Options>,
        _ => in_format::<astbin::Options>,
    };
    in_format(*settings, text, &mut Unstructured::new(noise)).unwrap_or(0)
}

fn in_format<F: Format>(
    settings: u8,
    text: &[u8],
    noise: &mut Unstructured<'_>,
) -> arbitrary::Result<usize> {
    let changes: [Change; 2] = noise.arbitrary()?;
    let dynamic = || Schema::of::<Value>().expect("`Value` can be traced");
    let is_typed = settings & UNTYPED == 0;
    let shape = if is_typed { noise.arbitrary()? } else { Shape::of(&dynamic()) };
    // The bytes of a transparent enum may fit several variants, and then `decode` asks which.
    if F::NAME == "ssz" && shape.has_note("Transparent") {
        return Ok(0);
    }
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let options = F::default().schema(schema.clone()).limits(FRUGAL);

    // Only these two formats say what their values are.
    let given = Some(schema).filter(|_| is_typed || !matches!(F::NAME, "onegui" | "astbin"));
    let has_schema = given.is_some();
    let exact = (settings & EXACT != 0).then_some("--exact");
    let flags: Vec<&str> = ["--format", F::NAME].into_iter().chain(LIMITS).chain(exact).collect();
    let converter = Converter::new(&flags, given);
    if !text.is_empty() {
        // SSZ's writer makes room for a fixed part first, so that memory is the schema's doing.
        if F::NAME == "ssz" && largest_fixed_part(&shape) > MAX_FIXED_PART {
            return Ok(0);
        }
        return Ok(settles(&converter, text).into());
    }

    let Ok(bytes) = options.to_bytes(&shape.value(noise)?) else { return Ok(0) };
    let Ok(json) = printed(&converter, &bytes) else { return Ok(0) };
    // Without `--exact` a dynamic number loses its width.
    let is_whole = exact.is_some() || !shape.has_kind("dynamic");
    if has_schema && is_whole {
        let again =
            converter.encode(&json).unwrap_or_else(|why| panic!("{json} is refused: {why}"));
        let [before, after] = [bytes, again]
            .map(|bytes| options.from_bytes::<Value>(&bytes).map(|value| normal(&value)).ok());
        assert_eq!(before, after, "{json} is another value in {}", F::NAME);
    }
    let texts = [changed(json.as_bytes(), &changes), json.into_bytes()];
    Ok(texts.iter().filter(|text| settles(&converter, text)).count())
}

/// At least the size of the largest fixed part in SSZ.
fn largest_fixed_part(shape: &Shape) -> u64 {
    let mut sizes = vec![0_u64; shape.nodes.len()];
    // Each round settles one more level. No type holds itself through these kinds alone.
    for (id, node) in shape.nodes.iter().flat_map(|_| shape.nodes.iter().enumerate()) {
        let parts = node.parts.iter().map(|part| sizes[part.node]).fold(0, u64::saturating_add);
        sizes[id] = match &*node.kind {
            "array" => parts.saturating_mul(node.len),
            "struct" | "tuple" | "shared" => parts,
            _ => node.note("Length").map_or(0, |len| len[0]).max(33),
        };
    }
    sizes.into_iter().max().unwrap_or(0)
}

/// What `decode` prints is one line of strict JSON, though `encode` takes more than that.
fn printed(converter: &Converter, bytes: &[u8]) -> Result<String, String> {
    let json = in_proportion(bytes, || converter.decode(bytes))?;
    let json = String::from_utf8(json).expect("JSON is UTF-8");
    assert!(!json.trim_end().contains(char::is_control), "control characters in {json:?}");
    serde_json::from_str::<IgnoredAny>(&json).unwrap_or_else(|error| panic!("{json}: {error}"));
    Ok(json)
}

/// What is encoded must be decoded. That JSON must be encoded too, and be printed as the same again.
/// Gives whether `text` was encoded.
fn settles(converter: &Converter, text: &[u8]) -> bool {
    let Ok(text) = str::from_utf8(text) else { return false };
    let Ok(bytes) = in_proportion(text.as_bytes(), || converter.encode(text)) else { return false };
    let json = printed(converter, &bytes)
        .unwrap_or_else(|why| panic!("{text:?} is encoded, but not decoded: {why}"));
    let again = converter.encode(&json).unwrap_or_else(|why| panic!("{json} is refused: {why}"));
    assert_eq!(printed(converter, &again), Ok(json), "from {text:?}");
    true
}

/// Each setting with a few texts, and with `noise` for some arbitrary types.
pub fn seeds(noise: &mut dyn FnMut() -> Vec<u8>) -> Vec<Vec<u8>> {
    const TEXTS: [&str; 6] = [
        r#"{"a": [1, -2.5e3, "é\n\ud83e\udd80"], "b": null, "next": true}"#,
        r#"{"$map": [[{"$u8": 7}, {"$bytes": "0x01ff"}], [{"$char": "a"}, {"$f32": "NaN"}]]}"#,
        r#"[{"$some": {"$none": null}}, {"$unit": null}, {"$i128": "-9007199254740993"}]"#,
        r#"{"$type": "Let", "name": "x", "value": {"$type": "Num", "n": 7}}"#,
        r#"{"version": "deneb", "data": {"selector": "15", "data": "0x61"}}"#,
        "7",
    ];
    let mut seeds = Vec::new();
    for settings in (0..5).flat_map(|format| [format, format | EXACT]) {
        seeds.extend(TEXTS.map(|text| [&[settings | UNTYPED], text.as_bytes()].concat()));
        let untyped = [UNTYPED; 5].into_iter().chain([0; 25]);
        seeds.extend(untyped.map(|untyped| [vec![settings | untyped, 0], noise()].concat()));
    }
    seeds
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;
    use polywire_assert::random::{change, noise};

    #[test]
    fn the_property_holds_on_the_seeds_and_near_them() {
        let rng = &mut Rng::with_seed(1);
        let seeds = seeds(&mut || noise(rng));
        let encoded: usize = seeds.iter().map(|seed| run(seed)).sum();
        assert!(encoded > seeds.len() / 2, "only {encoded} texts were encoded");
        for seed in &seeds {
            check(&changed(seed, &[change(rng)]));
        }
        check(&[&[3 | UNTYPED][..], &[b'['; 8000]].concat());
    }
}
