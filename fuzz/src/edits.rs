//! Changes to a file that is there: two arbitrary values of one schema, of which the first is the file.

use crate::Fuzzed;
use crate::checks::is_plain;
use arbitrary::{Result, Unstructured};
use polywire::{Value, astbin, icepack, onegui};
use polywire_assert::shape::Shape;
use polywire_assert::values::normal;
use std::collections::BTreeSet;

/// The property of the target `icepack_like`.
pub fn like(input: &[u8]) {
    // An error is an input that describes no value, or too large a one.
    let _ = write_like(&mut Unstructured::new(input));
}

/// The property of the target `set_path`.
pub fn set_path(input: &[u8]) {
    let _ = set_in_each_format(&mut Unstructured::new(input));
}

fn write_like(input: &mut Unstructured<'_>) -> Result<()> {
    let shape: Shape = input.arbitrary()?;
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let plain = icepack::Options::for_writing(&shape, input)?.schema(schema.clone());
    let [old, new] = [shape.value(input)?, shape.value(input)?];
    let Ok(bytes) = plain.to_bytes(&old) else { return Ok(()) };
    let options = plain.clone().like(&icepack::Document::from_bytes(&bytes).expect("it is valid"));

    let read: Value = options.from_bytes(&bytes).expect("what is written is read");
    match options.to_bytes(&read) {
        Ok(again) => assert!(again == bytes, "{old:?} of {schema} changes under {plain:?}"),
        // We write such keys, and C# takes none. Nor has it a bare variant that holds its own enum.
        Err(error)
            if ["no null key", "as this variant"]
                .iter()
                .any(|it| error.to_string().contains(it)) => {}
        Err(error) => panic!("{old:?} of {schema} is refused under {plain:?}: {error}"),
    }
    // Only their `Debug` shows what the options state.
    let states_a_set = format!("{plain:?}").contains("HashSet");
    if let Ok(changed) = options.to_bytes(&new).inspect_err(is_plain)
        && comes_back(&shape)
        && !states_a_set
    {
        let read =
            plain.from_bytes(&changed).map(|read| unordered(&read)).map_err(|it| it.to_string());
        assert_eq!(read, Ok(unordered(&new)), "like {old:?} of {schema} under {plain:?}");
    }
    Ok(())
}

fn set_in_each_format(input: &mut Unstructured<'_>) -> Result<()> {
    let choices: [u8; 4] = input.arbitrary()?;
    let shape: Shape = input.arbitrary()?;
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let [old, new] = [shape.value(input)?, shape.value(input)?];
    let (mut expected, mut path) = (old.clone(), String::new());
    let part = graft(&mut expected, &new, &choices, &mut path);
    let context = || format!("{part:?} at `{path}` in {old:?} of {schema}");

    macro_rules! set {
        ($format:ident, $open:expr, $comes_back:expr) => {
            let options = $format::Options::new().schema(schema.clone());
            if let Ok(bytes) = options.to_bytes(&old) {
                let mut file: $format::Document = $open(&options, &bytes).expect("it is valid");
                let done = file.set_path(&path, part).inspect_err(is_plain);
                let changed =
                    file.to_bytes().unwrap_or_else(|error| panic!("{}: {error}", context()));
                assert!(done.is_ok() || changed == bytes, "{} is half done", context());
                let context = || format!("{}: {}", stringify!($format), context());
                match options.from_bytes(&changed) {
                    Ok(read) if done.is_ok() && $comes_back => {
                        assert_eq!(unordered(&read), unordered(&expected), "{}", context());
                    }
                    Ok(_) => {}
                    // Its `Document` has no schema, so it cannot tell whether a `Value` fits that.
                    Err(_) if stringify!($format) == "astbin" => {
                        let read = astbin::from_bytes::<Value>(&changed);
                        read.unwrap_or_else(|error| panic!("{}: {error}", context()));
                    }
                    Err(error) => panic!("{}: {error}", context()),
                }
            }
        };
    }
    set!(icepack, icepack::Options::document, comes_back(&shape));
    set!(onegui, onegui::Options::document, comes_back(&shape));
    let open = |_, bytes: &[u8]| astbin::Document::from_bytes(bytes);
    set!(astbin, open, comes_back(&shape) && is_told_by_names(&shape));
    Ok(())
}

/// A dynamic value takes the type that the file has, and a set its order.
fn comes_back(shape: &Shape) -> bool {
    !shape.has_kind("dynamic") && !shape.has_note("DotNetSet")
}

/// Without a schema, AstBin makes a map into a node like those of the same type name. And a `Value`
/// does not say that a list is a chain, of which the empty one is null.
fn is_told_by_names(shape: &Shape) -> bool {
    let structs = shape.nodes.iter().filter(|node| node.kind == "struct" && !node.name.is_empty());
    let parts = shape.nodes.iter().flat_map(|node| &node.parts);
    let variants = parts.filter(|part| !matches!(&*part.form, "" | "unit"));
    let mut names = structs.map(|node| &node.name).chain(variants.map(|part| &part.name));
    let mut seen = BTreeSet::new();
    names.all(|name| seen.insert(name)) && !shape.has_note("Chain")
}

/// A map keeps the order that the file has, and a field that is null may be left out.
fn unordered(value: &Value) -> Value {
    fn sort(value: &mut Value) {
        match value {
            Value::Seq(items) => items.iter_mut().for_each(sort),
            Value::Map(entries) => {
                entries.retain(|entry| entry.1 != Value::None);
                entries.iter_mut().flat_map(|(key, value)| [key, value]).for_each(sort);
                // The bytes tell NaNs apart.
                entries.sort_by_cached_key(|it| (format!("{it:?}"), postcard::to_stdvec(it).ok()));
            }
            _ => {}
        }
    }
    let mut value = normal(value);
    sort(&mut value);
    value
}

/// Replaces a part of `old` with the part of `new` at the same place, and gives that.
fn graft<'a>(old: &mut Value, new: &'a Value, choices: &[u8], path: &mut String) -> &'a Value {
    let choose =
        |len: usize| choices.first().map(|&it| usize::from(it) % (len + 1)).filter(|&it| it < len);
    match (&mut *old, new) {
        (Value::Seq(old), Value::Seq(new)) => {
            if let Some(index) = choose(old.len().min(new.len())) {
                *path += &format!("[{index}]");
                return graft(&mut old[index], &new[index], &choices[1..], path);
            }
        }
        (Value::Map(old), Value::Map(new)) => {
            if let Some(index) = choose(old.len().min(new.len()))
                && old.iter().position(|entry| entry.0 == new[index].0) == Some(index)
                && let Value::String(key) = &new[index].0
                && !key.contains("\"]")
            {
                *path += &format!("[\"{key}\"]");
                return graft(&mut old[index].1, &new[index].1, &choices[1..], path);
            }
        }
        // An option takes no step, so only a part of its content has a path of its own.
        (Value::Some(old), Value::Some(new)) => {
            let len = path.len();
            let part = graft(old, new, choices, path);
            if path.len() > len {
                return part;
            }
        }
        _ => {}
    }
    old.clone_from(new);
    new
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_properties_hold_on_pseudorandom_inputs() {
        let count = std::env::var("POLYWIRE_CASES").map_or(300, |count| count.parse().unwrap());
        let mut failed = Vec::new();
        for seed in 1..=count {
            let next = |state: &u64| {
                Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407))
            };
            let input: Vec<u8> = std::iter::successors(Some(seed), next)
                .skip(2)
                .map(|it| (it >> 56) as u8)
                .take(400)
                .collect();
            for property in [super::like, super::set_path] {
                failed.extend(std::panic::catch_unwind(|| property(&input)).err().map(|_| seed));
            }
        }
        assert_eq!(failed, [0; 0]);
    }
}
