//! The types of a layout, parsed and matched to its schema once.
//!
//! Each file has a type table of its own, and parsing that takes many times as long as reading a
//! small value. But a file that we wrote lists only some of the layout's types, in an order that
//! depends on the value. So its entries are recognised by their bytes, and its ids are translated.

use super::{At, Choices, Matches, Reader};
use crate::base::word::word_at;
use crate::icepack::known::Known;
use crate::icepack::layout::{Entry, Layout, Ty};
use crate::icepack::parser::{OLDEST_VERSION, parse, parse_objects};
use crate::icepack::ser::{Table, Types};
use crate::icepack::tables::{BodyKind, Outline, Tables};
use crate::icepack::text;
use crate::icepack::types::{ID, Type, VERSION};
use crate::schema::Kind;
use crate::wire::Bindings;
use crate::{Limits, Result, Schema};
use foldhash::HashMap;
use std::borrow::Cow;

pub(in crate::icepack) struct Catalog {
    types: Vec<Type>,
    outlines: Vec<Outline>,
    known: Vec<Known>,
    bindings: Bindings<'static, At>,
    choices: Choices<'static>,
    /// By the bytes of their name. Several can share one, as a base class may have other fields for
    /// each child.
    listed: HashMap<Vec<u8>, Vec<Listed>>,
}

/// An entry, with the catalog's ids for itself and for the types that it refers to.
struct Listed {
    id: u32,
    bytes: Vec<u8>,
    base: Option<(u32, usize)>,
    needs: Vec<u32>,
}

impl Catalog {
    #[inline]
    pub fn of<'a>(schema: &Schema, layout: &'a Layout) -> Option<&'a Self> {
        layout.catalog.get_or_init(|| Catalog::new(schema, layout)).as_ref()
    }

    #[cold]
    fn new(schema: &Schema, layout: &Layout) -> Option<Self> {
        let types = Types::new(layout).ok()?;
        let mut table = Table::new(&types);
        let ids: Vec<u32> = (0..layout.types.len()).map(|ty| table.id(ty)).collect();
        let mut listed: HashMap<_, Vec<_>> = HashMap::default();
        for ty in (0..ids.len()).filter(|&ty| types.entry(ty).canonical == ty) {
            let entry = types.entry(ty);
            let name = entry.bytes[..text::size_at(&entry.bytes, 0)].to_vec();
            listed.entry(name).or_default().push(Listed::new(ty, entry, &ids));
        }

        let file = &table.finish(0);
        let tables = parse(file).ok().filter(has_one_kind_for_each_name)?;
        let mut reader = Reader::new(file, tables, schema, layout, &Limits::new());
        for (id, outline) in layout.outlines.iter().enumerate() {
            for &class in &outline.classes {
                match schema.nodes()[id].kind {
                    Kind::Enum => _ = reader.choose(id, ids[class]),
                    Kind::Struct | Kind::Tuple => _ = reader.bind(id, ids[class]),
                    _ => {}
                }
            }
        }
        let Reader { tables, known, bindings, choices, .. } = reader;
        let (types, outlines) = (tables.types.into_owned(), tables.outlines.into_owned());
        let (known, bindings, choices) =
            (known.into_owned(), bindings.into_owned(), choices.into_owned());
        Some(Catalog { types, outlines, known, bindings, choices, listed })
    }

    #[inline]
    pub(super) fn matches(&self) -> Matches<'_> {
        (Cow::Borrowed(&self.known), self.bindings.borrowed(), self.choices.borrowed())
    }

    /// The tables of a file, if all its types are in the catalog.
    #[inline]
    pub fn parse<'a>(&'a self, input: &'a [u8]) -> Option<Result<Tables<'a>>> {
        let version = u16::from_le_bytes(*input.first_chunk()?);
        let (renumbered, end) =
            self.recognise(input).filter(|_| (OLDEST_VERSION..=VERSION).contains(&version))?;
        let (types, outlines) = (Cow::Borrowed(&self.types[..]), Cow::Borrowed(&self.outlines[..]));
        let renumbered = Some(renumbered);
        Some(parse_objects(
            Tables { input, version, types, outlines, renumbered, ..Tables::default() },
            end,
        ))
    }

    /// The catalog's id for each type of the file, and where its type table ends.
    fn recognise(&self, input: &[u8]) -> Option<(Vec<u32>, usize)> {
        let (count, mut offset) =
            (word_at(input, size_of_val(&VERSION)) as usize, size_of_val(&VERSION) + ID);
        if count > self.types.len() || offset > input.len() {
            return None;
        }
        // First whether the file has each of the catalog's types so far, then the ids: one allocation.
        let listed = self.types.len() + 1;
        let mut ids = Vec::with_capacity(listed + count);
        ids.resize(listed, u32::MAX);
        for _ in 0..count {
            let rest = input.get(offset..).filter(|rest| !rest.is_empty())?;
            let alike = self.listed.get(rest.get(..text::size_at(rest, 0))?)?;
            let entry = alike.iter().find(|entry| entry.starts(rest, &ids[listed..]))?;
            // What a slot is declared as is known only if the file lists that type.
            if entry.needs.iter().any(|&needed| ids[needed as usize] != needed) {
                return None;
            }
            ids[entry.id as usize] = entry.id;
            ids.push(entry.id);
            offset += entry.bytes.len();
        }
        ids.drain(..listed);
        Some((ids, offset))
    }
}

impl Listed {
    fn new(ty: Ty, entry: &Entry, ids: &[u32]) -> Self {
        let base = entry.base.map(|(base, at)| (ids[base], at));
        let needs = entry.needs.iter().map(|&needed| ids[needed]).collect();
        Listed { id: ids[ty], bytes: entry.bytes.clone(), base, needs }
    }

    /// Whether `file` starts with this entry. `before` has the ids of the file's earlier types.
    #[inline]
    fn starts(&self, file: &[u8], before: &[u32]) -> bool {
        let Some(found) = file.get(..self.bytes.len()) else { return false };
        let Some((base, at)) = self.base else { return *found == self.bytes };
        found[..at] == self.bytes[..at]
            && found[at + ID..] == self.bytes[at + ID..]
            && before.get((word_at(found, at) as usize).wrapping_sub(1)) == Some(&base)
    }
}

/// Where two assemblies use one name for different things, what is known of a slot depends on which
/// of them a file lists.
fn has_one_kind_for_each_name(tables: &Tables<'_>) -> bool {
    let mut kinds = HashMap::default();
    tables.outlines.iter().all(|outline| {
        let is_value = matches!(outline.body_kind, BodyKind::Value(_) | BodyKind::Unknown);
        let kind = (outline.is_struct, is_value.then_some(outline.body_kind));
        *kinds.entry(&outline.plain).or_insert(kind) == kind
    })
}
