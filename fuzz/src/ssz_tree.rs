//! An arbitrary type, and arbitrary edits that are made both to a `Tree` and to a plain value.

use crate::checks::is_plain;
use arbitrary::{Result, Unstructured};
use polywire::Value;
use polywire::ssz::{Options, Tree};
use polywire_assert::shape::{Node, Part, Shape};

const EDITS: usize = 8;
/// Lengths on both sides of where a tree starts a new leaf, page, level or progressive subtree.
const LENGTHS: [usize; 14] = [0, 1, 2, 3, 5, 6, 8, 21, 32, 33, 86, 257, 1024, 1370];
/// The most bytes that one edit adds, to keep an input quick.
const MAX_GROWTH: usize = 12_000;

/// The property of the target `ssz_tree`.
pub fn check(input: &[u8]) {
    // An error is an input that describes no value, or too large a one.
    let _ = run(&mut Unstructured::new(input));
}

/// Gives the number of edits that changed the value.
fn run(input: &mut Unstructured<'_>) -> Result<usize> {
    let shape = input.arbitrary::<Shape>()?.with_long_lists();
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let (options, mut value) = (Options::new().schema(schema).strict(false), shape.value(input)?);
    let made = options.tree(&value).inspect_err(is_plain);
    assert_eq!(made.is_ok(), options.hash_tree_root(&value).is_ok(), "{made:?} of {value:?}");
    let Ok(mut tree) = made else { return Ok(0) };

    let (mut clones, mut changes) = (Vec::new(), 0);
    let mut way: [u8; 24] = input.arbitrary()?;
    for _ in 0..EDITS {
        // Without a clone, an edit is made in place.
        if input.arbitrary()? {
            clones.push((tree.clone(), Plain::of(&options, &value).expect("it has a tree")));
        }
        let mut edited = value.clone();
        let place = Place::choose(&shape, &mut edited, &mut Unstructured::new(&way))?;
        // A list is mostly edited again, so that it both grows and shrinks.
        if place.items().is_none() || input.ratio(1, 6)? {
            way = input.arbitrary()?;
        }
        let path = place.path.clone();
        let outcome = place.edit(&mut tree, input)?.unwrap_or_else(|| tree.update(&edited));
        let is_legal = options.hash_tree_root(&edited).is_ok();
        assert_eq!(
            outcome.as_ref().inspect_err(|it| is_plain(it)).is_ok(),
            is_legal,
            "{outcome:?} at {path}"
        );
        if is_legal && edited != value {
            (value, changes) = (edited, changes + 1);
        }

        // The tree itself is not always hashed, so that edits pile up.
        let mut copy = input.arbitrary::<bool>()?.then(|| tree.clone());
        let seen = copy.as_mut().unwrap_or(&mut tree);
        Plain::of(&options, &value).expect("it was legal").is_in(seen);
        let last = *input.choose(&["", "", "[0]", "[40]", "[2000]", ".__len__", "[9].a"])?;
        let path = format!("{path}{last}");
        assert_eq!(seen.prove(&path).ok(), options.prove(&value, &path).ok(), "at {path}");
    }

    assert_eq!(tree.get::<Value>("").ok().as_ref(), Some(&value));
    let last = Plain::of(&options, &value).expect("it was legal");
    if let Some(bytes) = &last.bytes {
        // The bytes may fit several variants of a transparent enum.
        match options.tree_from_bytes::<Value>(bytes).inspect_err(is_plain) {
            Ok(mut read) => last.is_in(&mut read),
            Err(error) => assert!(shape.has_note("Transparent"), "{error}"),
        }
    }
    for (mut clone, plain) in clones {
        plain.is_in(&mut clone);
        catch_up(&mut clone, &tree);
        last.is_in(&mut clone);
    }
    Ok(changes)
}

/// What the plain value gives.
struct Plain {
    root: [u8; 32],
    /// `None` if a transparent enum needs its variant chosen.
    bytes: Option<Vec<u8>>,
}

impl Plain {
    fn of(options: &Options, value: &Value) -> polywire::Result<Self> {
        Ok(Plain { root: options.hash_tree_root(value)?, bytes: options.to_bytes(value).ok() })
    }

    fn is_in(&self, tree: &mut Tree<Value>) {
        assert_eq!(tree.to_bytes().ok(), self.bytes);
        assert_eq!(tree.root(), self.root);
    }
}

/// Copies what `diff` names, each of which must differ. After that nothing may.
fn catch_up(old: &mut Tree<Value>, new: &Tree<Value>) {
    let paths = old.diff(new).expect("clones have one schema");
    for path in paths.iter().rev() {
        let path = path.strip_suffix("__len__").map_or(&**path, |list| list.trim_end_matches('.'));
        let part: Value = new.get(path).expect("a difference has a part");
        assert_ne!(old.get::<Value>(path).ok().as_ref(), Some(&part), "at {path}");
        old.set(path, &part).expect("a part fits its place");
    }
    assert_eq!(old.diff(new).ok(), Some(Vec::new()), "after {paths:?}");
}

/// How many parts a path can go on to. The payload of a transparent enum has no path of its own, so
/// it counts only as the way to its parts.
fn count_parts(shape: &Shape, id: usize, value: &Value) -> usize {
    let node = &shape.nodes[id];
    match (&*node.kind, value) {
        ("dynamic", _) => 0,
        ("shared", _) => count_parts(shape, node.parts[0].node, value),
        (_, Value::Map(variant)) if node.note("Transparent").is_some() => {
            count_parts(shape, named(node, &variant[0].0).node, &variant[0].1).min(1)
        }
        (_, Value::Seq(items)) => items.len(),
        (_, Value::Map(entries)) => entries.len(),
        (_, value) => matches!(value, Value::Some(_)).into(),
    }
}

fn named<'a>(node: &'a Node, name: &Value) -> &'a Part {
    let part = node.parts.iter().find(|part| Value::from(&*part.name) == *name);
    part.expect("a value has the names of its shape")
}

/// A part of the plain value.
struct Place<'a> {
    shape: &'a Shape,
    id: usize,
    path: String,
    value: &'a mut Value,
}

impl<'a> Place<'a> {
    fn choose(
        shape: &'a Shape,
        value: &'a mut Value,
        input: &mut Unstructured<'_>,
    ) -> Result<Self> {
        let mut place = Place { shape, id: 0, path: String::new(), value };
        let mut is_in_fork = false;
        loop {
            while place.node().kind == "shared" {
                place.id = place.node().parts[0].node;
            }
            let count = count_parts(shape, place.id, place.value);
            if count == 0 || !is_in_fork && input.ratio(1, 3)? {
                return Ok(place);
            }
            is_in_fork = place.node().note("Transparent").is_some();
            place = place.into_part(input.choose_index(count)?, input.arbitrary()?);
        }
    }

    fn node(&self) -> &'a Node {
        &self.shape.nodes[self.id]
    }

    fn into_part(self, index: usize, is_key: bool) -> Self {
        let (node, Place { shape, path, value, .. }) = (self.node(), self);
        let (step, id, value) = match value {
            Value::Some(content) => (".Some".into(), node.parts[0].node, &mut **content),
            Value::Seq(items) => {
                (format!("[{index}]"), node.parts[index % node.parts.len()].node, &mut items[index])
            }
            Value::Map(entries) => {
                let (key, value) = &mut entries[index];
                if node.kind == "map" {
                    let part = &shape.nodes[node.parts[0].node].parts[usize::from(!is_key)];
                    (
                        format!("[{index}].{}", part.name),
                        part.node,
                        if is_key { key } else { value },
                    )
                } else {
                    let part = named(node, key);
                    let step =
                        node.note("Transparent").map_or(format!(".{}", part.name), |_| "".into());
                    (step, part.node, value)
                }
            }
            _ => unreachable!("it has parts"),
        };
        Place { shape, id, path: (path + &step).trim_start_matches('.').into(), value }
    }

    /// Edits the plain value, and the tree likewise. `None` leaves the tree to `update`.
    fn edit(
        self,
        tree: &mut Tree<Value>,
        input: &mut Unstructured<'_>,
    ) -> Result<Option<polywire::Result<()>>> {
        let (how, node, path) = (input.choose_index(8)?, self.node(), &self.path);
        let Some(mut items) = self.items().filter(|_| how < 6) else {
            *self.value = self.shape.value_of(self.id, input)?;
            return Ok((how % 2 == 0).then(|| tree.set(path, self.value)));
        };
        let fresh = [self.item(input)?, self.item(input)?, self.item(input)?];
        let room =
            MAX_GROWTH / fresh.iter().map(|it| format!("{it:?}").len() / 4 + 1).max().unwrap_or(1);
        let len = (*input.choose(&LENGTHS)?).min(items.len() + room);
        let is_fixed =
            node.kind == "array" || node.note("Length").or(node.note("BitVector")).is_some();
        let outcome = match how {
            0 | 1 if !is_fixed => {
                // Each push that succeeds stays, so only the first may pass the limit.
                let limit = node.note("List").or(node.note("BitList")).and_then(|it| it.first());
                let len = len.min(limit.map_or(len, |&it| it as usize)).max(items.len() + 1);
                let added = Vec::from_iter(fresh.iter().cycle().take(len - items.len()).cloned());
                items.extend_from_slice(&added);
                Some(added.iter().try_for_each(|item| tree.push(path, item)))
            }
            2 if !is_fixed => {
                items.truncate(len);
                Some(tree.truncate(path, len))
            }
            3 | 4 if !is_fixed => {
                items.resize(len, fresh[0].clone());
                (how == 3).then(|| tree.set(path, &self.list_of(&items)))
            }
            _ => {
                let mut edits = Vec::new();
                for item in fresh.into_iter().take(items.len()) {
                    let index = input.choose_index(items.len())?;
                    items[index] = item.clone();
                    edits.push((index, item));
                }
                let too_far = edits.iter().cloned().chain([(items.len(), Value::Unit)]);
                tree.set_many(path, too_far).expect_err("there is no item at the length");
                Some(match &edits[..] {
                    [(index, item)] => tree.set(&format!("{path}[{index}]"), item),
                    _ => tree.set_many(path, edits),
                })
            }
        };
        *self.value = self.list_of(&items);
        Ok(outcome)
    }

    fn has_bits(&self) -> bool {
        self.node().note("BitList").or(self.node().note("BitVector")).is_some()
    }

    /// The items, bytes or bits here, if this is a list or a vector.
    fn items(&self) -> Option<Vec<Value>> {
        let node = self.node();
        match (&*node.kind, &*self.value) {
            ("seq" | "array", Value::Seq(items)) => Some(items.clone()),
            ("bytes", Value::Bytes(bytes)) if self.has_bits() => {
                let bit = |at: usize| bytes[at / 8] >> (at % 8) & 1 == 1;
                let marker = || (0..8 * bytes.len()).rfind(|&at| bit(at));
                let len = node.note("BitVector").map(|it| it[0] as usize).or_else(marker)?;
                Some((0..len).map(|at| Value::Bool(bit(at))).collect())
            }
            ("bytes", Value::Bytes(bytes))
                if node.note("Uint256").or(node.note("BigEndian")).is_none() =>
            {
                Some(bytes.iter().copied().map(Value::U8).collect())
            }
            _ => None,
        }
    }

    fn item(&self, input: &mut Unstructured<'_>) -> Result<Value> {
        match self.node().parts.first() {
            Some(item) => self.shape.value_of(item.node, input),
            None if self.has_bits() => input.arbitrary().map(Value::Bool),
            None => input.arbitrary().map(Value::U8),
        }
    }

    /// The reverse of [`Place::items`].
    fn list_of(&self, items: &[Value]) -> Value {
        let number = |item: &Value| match *item {
            Value::U8(byte) => byte,
            ref bit => u8::from(*bit == Value::Bool(true)),
        };
        if self.node().kind != "bytes" {
            return Value::Seq(items.to_vec());
        }
        let marker = self.node().note("BitList").map(|_| 1);
        let numbers = Vec::from_iter(items.iter().map(number).chain(marker));
        let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
        Value::Bytes(if self.has_bits() { numbers.chunks(8).map(byte).collect() } else { numbers })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sha2::{Digest, Sha256};

    #[test]
    fn random_edits_of_random_types_give_what_the_plain_value_does() {
        let changes = (0..300_u32).map(|seed| {
            let block = |block: u32| Sha256::digest([seed, block].map(u32::to_le_bytes).concat());
            let noise: Vec<u8> = (0..64).flat_map(block).collect();
            run(&mut Unstructured::new(&noise)).unwrap_or(0)
        });
        // Most inputs must get as far as editing.
        assert!(changes.sum::<usize>() > 1000);
    }
}
