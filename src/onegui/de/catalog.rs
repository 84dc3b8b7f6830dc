//! The type table that we write for a schema, parsed and matched to that schema once.
//!
//! Parsing and linking a table takes many times as long as reading a small value. A chunk that starts
//! with the very same bytes is spared that. Any other, and any fault, is left to the parser.

use super::bindings::{BoundField, bind};
use crate::base::cursor::Cursor;
use crate::base::limits::Meter;
use crate::base::word::word_at;
use crate::onegui::layout::Layout;
use crate::onegui::modules::Modules;
use crate::onegui::parser::{Index, Loader, Plain};
use crate::onegui::shapes::{Elements, Linked, Shapes};
use crate::onegui::tables::Dialect;
use crate::onegui::wire::{HEADER, MAGIC, read_ostr, seal, write_imports};
use crate::schema::Kind;
use crate::wire::Bindings;
use crate::{Limits, Schema};

pub(in crate::onegui) struct Catalog {
    /// From the end of the header up to the count of data definitions.
    table: Vec<u8>,
    pub(super) shapes: Shapes,
    pub(super) linked: Linked,
    pub(super) elements: Elements,
    pub(super) bindings: Bindings<'static, BoundField>,
}

impl Catalog {
    /// Its types are numbered on from those of `core`, so it serves no reader that has other modules.
    #[inline]
    pub fn of<'a>(schema: &'a Schema, loader: Loader<'_>) -> Option<&'a Self> {
        if !loader.modules.is_empty() || loader.dialect == Some(Dialect::Image) {
            return None;
        }
        let layout = schema.layout(|schema| Ok(Catalog::new(schema)));
        layout.ok()?.as_ref()
    }

    #[cold]
    fn new(schema: &Schema) -> Option<Self> {
        let (layout, mut file) = (Layout::of(schema).ok()?, Vec::new());
        layout.write_table(&layout.numbers, 0, &mut file).ok()?;
        write_imports(&mut file, Dialect::Document, &[], 0).ok()?;
        seal(&mut file);
        let loader = Loader { modules: Modules::only_core(), dialect: Some(Dialect::Document) };
        let (chunk, ()) = loader.only(&file, &mut Meter::reading(&Limits::new(), 0), || ()).ok()?;
        if chunk.has_weak_pointers() {
            return None;
        }
        let mut bindings = Bindings::new(chunk.linked.all());
        for (id, (node, uses)) in schema.nodes().iter().zip(&layout.uses).enumerate() {
            let own = (node.kind == Kind::Struct).then_some(uses.own);
            let objects = uses.variants.iter().map(|objects| objects[0]).chain(own);
            for number in objects.filter_map(|draft| layout.numbers.get(draft)) {
                bind(&mut bindings, &chunk.shapes, chunk.linked.numbered(number), node, id).ok()?;
            }
        }
        let table = file[HEADER..file.len() - size_of::<u32>()].to_vec();
        let (shapes, linked, elements) = (chunk.shapes, chunk.linked, chunk.elements);
        Some(Catalog { table, shapes, linked, elements, bindings })
    }

    /// Checks and indexes a file that is one chunk with this table, whose first definition is the
    /// only one with a name. That name must be `export`, if there is one.
    #[inline]
    pub fn index(&self, input: &[u8], export: Option<&str>) -> Option<Index> {
        let (len, rest) = input.strip_prefix(&MAGIC)?.split_first_chunk()?;
        let data = rest.strip_prefix(&self.table[..])?;
        let count = word_at(data, 0);
        // A definition takes at least five bytes.
        if u64::from_le_bytes(*len) != rest.len() as u64
            || !(1..=data.len() / 5).contains(&(count as usize))
        {
            return None;
        }
        let mut cursor = Cursor::new(input, input.len() - data.len() + size_of::<u32>());
        let name =
            read_ostr(&mut cursor).ok().filter(|name| name.is_ascii() && !name.is_empty())?;
        if export.is_some_and(|export| export.as_bytes() != name) {
            return None;
        }
        let plain = Plain { input, elements: &self.elements, data: count };
        let mut index = Index::with_capacity(count as usize);
        let (mut offset, others) =
            (plain.definition(&mut index, cursor.offset())?, count as usize - 1);
        (plain.definitions(&mut index, &mut offset, others) == others && offset == input.len())
            .then_some(index)
    }
}
