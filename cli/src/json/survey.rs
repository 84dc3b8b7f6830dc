//! The first pass over a value. Whether a `Some` or a map needs a tag depends on what is inside it,
//! and the tag comes first, so that is decided before anything is printed.

use super::TAGS;
use super::events::{Event, Events};
use super::print::Atom;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

/// For each `Some` and each map, in the order of their starts, whether it is shown in a tag.
pub fn tags(events: &Events<'_>) -> polywire::Result<Bits> {
    let mut survey = Survey::default();
    events.each(&mut |event| {
        survey.take(event);
        ControlFlow::Continue(())
    })?;
    Ok(survey.tags)
}

/// Copies of shared objects can have many more maps than the file has bytes, so each takes one bit.
#[derive(Default)]
pub struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    /// Appends a 0, and gives its index.
    fn push(&mut self) -> usize {
        self.len += 1;
        self.words.resize(self.len.div_ceil(64), 0);
        self.len - 1
    }

    fn set(&mut self, index: usize, bit: bool) {
        self.words[index / 64] |= u64::from(bit) << (index % 64);
    }

    pub fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 == 1
    }
}

/// What the value round a finished one needs to know of it.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Null,
    /// A string in the place of a key: its hash, and the tag that it spells, if any.
    Key(u64, Option<&'static str>),
    /// An object whose only key is `$some`.
    LikeSome,
    Other,
}

enum Open {
    Some {
        tag: usize,
        needs_tag: bool,
        is_key: bool,
        content: Shown,
    },
    Array,
    /// `parts` counts keys and values. Its keys that are strings start at `first_key`.
    Map {
        tag: usize,
        is_named: bool,
        parts: usize,
        first_key: usize,
        last_tag: Option<&'static str>,
    },
}

#[derive(Default)]
struct Survey {
    tags: Bits,
    open: Vec<Open>,
    /// The hashes of the keys of the open maps. If two different keys have one hash, their map is
    /// shown as pairs, which loses nothing.
    keys: Vec<u64>,
}

impl Survey {
    fn take(&mut self, event: Event<'_>) {
        let is_key = match self.open.last() {
            Some(Open::Map { parts, .. }) => parts.is_multiple_of(2),
            Some(Open::Some { is_key, .. }) => *is_key,
            _ => false,
        };
        let open = match event {
            Event::Leaf(None, Atom::Null) => return self.finish(Shown::Null),
            Event::Leaf(None, atom) if is_key => return self.finish(key(atom)),
            Event::Leaf(..) => return self.finish(Shown::Other),
            Event::End => {
                let shown = self.close();
                return self.finish(shown);
            }
            Event::Some { needs_tag } => {
                Open::Some { tag: self.tags.push(), needs_tag, is_key, content: Shown::Other }
            }
            Event::Array => Open::Array,
            Event::Map { is_named } => {
                let (tag, first_key) = (self.tags.push(), self.keys.len());
                Open::Map { tag, is_named, parts: 0, first_key, last_tag: None }
            }
        };
        self.open.push(open);
    }

    fn finish(&mut self, shown: Shown) {
        match self.open.last_mut() {
            Some(Open::Some { content, .. }) => *content = shown,
            Some(Open::Map { parts, last_tag, .. }) => {
                *parts += 1;
                if let Shown::Key(hash, tag) = shown {
                    self.keys.push(hash);
                    *last_tag = tag;
                }
            }
            _ => {}
        }
    }

    fn close(&mut self) -> Shown {
        match self.open.pop() {
            Some(Open::Some { tag, needs_tag, content, .. }) => {
                let is_tagged = needs_tag || matches!(content, Shown::Null | Shown::LikeSome);
                self.tags.set(tag, is_tagged);
                if is_tagged { Shown::LikeSome } else { content }
            }
            // It is an object if that loses nothing and cannot be taken for a tag.
            Some(Open::Map { tag, is_named, parts, first_key, last_tag }) => {
                let keys = &mut self.keys[first_key..];
                keys.sort_unstable();
                let are_distinct = keys.len() == parts / 2 && keys.is_sorted_by(|a, b| a < b);
                self.keys.truncate(first_key);
                let only_tag = last_tag.filter(|_| parts == 2);
                self.tags.set(tag, !are_distinct || !is_named && only_tag.is_some());
                if is_named && only_tag == Some("$some") { Shown::LikeSome } else { Shown::Other }
            }
            _ => Shown::Other,
        }
    }
}

fn key(atom: Atom<'_>) -> Shown {
    let Some(text) = atom.as_text() else { return Shown::Other };
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    Shown::Key(hasher.finish(), TAGS.into_iter().find(|tag| *tag == text))
}
