//! Turns a finished [`Tree`] into a file. Nodes are numbered depth first, and strings, enums and
//! their values join the pools at their first use.

use super::tree::{Attribute, NOTHING, PendingId, Role, Tree};
use crate::astbin::layout::{Symbol, name};
use crate::astbin::options::Settings;
use crate::astbin::wire::{ByteOrder, Encoder, Header, Revision, Type, enum_bits};
use crate::base::pool::Pool;
use crate::{Error, ErrorCode, Result};
use foldhash::HashMap;

/// From this size on, holding the nodes twice costs more than moving them.
const LARGE: usize = 1 << 22;

/// `objects` is how many objects the tree's links can name.
pub(super) fn emit(
    tree: &Tree,
    root: PendingId,
    symbols: &Pool,
    objects: usize,
    settings: &Settings,
) -> Result<Vec<u8>> {
    let header = settings.header;
    let width = header.revision.index_width();
    let mut nodes =
        Vec::with_capacity(tree.drafts.len() * (width + 4) + tree.member_count() * (width + 6));
    let mut emitter = Emitter {
        tree,
        hints: settings.hints,
        pools: Pools { indices: vec![NOTHING; symbols.len()], ..Pools::default() },
        waiting: vec![(root as usize, 0)],
        links: Vec::new(),
        targets: vec![NOTHING; objects],
    };
    // Each arm gets a loop of its own, in which the widths are constants.
    let count = match (header.revision, header.byte_order) {
        (revision @ Revision::One, byte_order @ ByteOrder::Little) => {
            emitter.nodes(Encoder::new(Header { revision, byte_order, ..header }, &mut nodes))
        }
        (revision @ Revision::Two, byte_order @ ByteOrder::Little) => {
            emitter.nodes(Encoder::new(Header { revision, byte_order, ..header }, &mut nodes))
        }
        (_, ByteOrder::Big) => emitter.nodes(Encoder::new(header, &mut nodes)),
    }?;

    // The pools come first in the file, and are known last. Many nodes are not copied behind them.
    let copied = if nodes.len() < LARGE { nodes.len() } else { 0 };
    let mut file =
        Vec::with_capacity(64 + symbols.concatenated().len() + 2 * symbols.len() + copied);
    let mut out = Encoder::new(header, &mut file);
    out.header();
    emitter.pools.write(&mut out, symbols, header.revision)?;
    out.count(count as usize, 4, "nodes")?;
    if nodes.len() < LARGE {
        file.extend_from_slice(&nodes);
        return Ok(file);
    }
    nodes.reserve_exact(file.len());
    nodes.splice(..0, file);
    nodes.shrink_to_fit();
    Ok(nodes)
}

struct Emitter<'a> {
    tree: &'a Tree,
    hints: bool,
    pools: Pools,
    /// Each draft whose parent is written, and where the parent's record of it ends.
    waiting: Vec<(usize, usize)>,
    /// Where each link's record ends, and its object, which may come later.
    links: Vec<(usize, usize)>,
    /// The node of each object.
    targets: Vec<u32>,
}

impl Emitter<'_> {
    /// Writes all nodes, and counts them.
    #[inline(always)]
    fn nodes(&mut self, mut out: Encoder<'_>) -> Result<u32> {
        let mut count = 0;
        while let Some((id, record)) = self.waiting.pop() {
            if count > 0 {
                out.patch_node_index(record, count);
            }
            if let Some(target) = self.targets.get_mut(self.tree.drafts[id].object as usize) {
                *target = count;
            }
            count += 1;
            self.node(&mut out, id)?;
        }
        for &(record, object) in &self.links {
            out.patch_node_index(record, self.targets[object]);
        }
        Ok(count)
    }

    #[inline(always)]
    fn node(&mut self, out: &mut Encoder<'_>, id: usize) -> Result<()> {
        let (draft, (children, attributes)) = (&self.tree.drafts[id], self.tree.members(id));
        if children.is_empty() {
            self.tree.look_ahead(id);
        }
        let has_next = draft.next != NOTHING;
        out.string_index(self.pools.string(draft.ty));
        out.count(children.len() + usize::from(has_next), 2, "children in a node")?;
        for (name, _) in children {
            out.child(self.pools.string(*name), 0);
        }
        let mut end = out.output.len();
        if has_next {
            let name = if name::is_reserved(draft.ty) { name::MORE } else { name::NEXT };
            out.child(self.pools.string(name), 0);
            self.waiting.push((draft.next as usize, out.output.len()));
        }
        for (_, child) in children.iter().rev() {
            self.waiting.push((*child as usize, end));
            end -= out.child_size();
        }

        let hinted = self.hints && draft.role == Role::Nodeset;
        out.count(attributes.len() + usize::from(hinted), 2, "attributes in a node")?;
        for attribute in attributes {
            self.attribute(out, attribute);
        }
        if hinted {
            out.attribute(self.pools.string(name::VARIANT), Type::Bool, 1);
        }
        Ok(())
    }

    #[inline(always)]
    fn attribute(&mut self, out: &mut Encoder<'_>, &Attribute { name, ty, bits }: &Attribute) {
        let name = self.pools.string(name);
        match ty {
            Type::String => out.attribute(name, ty, self.pools.string(bits as Symbol).into()),
            Type::Enum => out.attribute(name, ty, self.pools.enum_value(bits)),
            Type::Link => {
                out.attribute(name, ty, 0);
                self.links.push((out.output.len(), bits as usize));
            }
            _ => out.attribute(name, ty, bits),
        }
    }
}

#[derive(Default)]
struct Pools {
    /// Each symbol's place in the string pool.
    indices: Vec<u32>,
    strings: Vec<Symbol>,
    /// Each enum's name and values, as string indices.
    enums: Vec<(u32, Vec<u32>)>,
    entries: HashMap<Symbol, usize>,
    /// From the two symbols of an enum attribute to its data.
    values: HashMap<u64, u64>,
}

impl Pools {
    #[inline(always)]
    fn string(&mut self, symbol: Symbol) -> u32 {
        let index = &mut self.indices[symbol as usize];
        if *index == NOTHING {
            *index = self.strings.len() as u32;
            self.strings.push(symbol);
        }
        *index
    }

    #[inline]
    fn enum_value(&mut self, symbols: u64) -> u64 {
        self.values.get(&symbols).copied().unwrap_or_else(|| self.add_enum_value(symbols))
    }

    /// An index that does not fit is cut here, and its count refused in [`Pools::write`].
    #[cold]
    fn add_enum_value(&mut self, symbols: u64) -> u64 {
        let symbol = (symbols >> 32) as Symbol;
        let name = self.string(symbol);
        self.string(name::EMPTY);
        let value = self.string(symbols as Symbol);
        let entry = *self.entries.entry(symbol).or_insert_with(|| {
            self.enums.push((name, Vec::new()));
            self.enums.len() - 1
        });
        let values = &mut self.enums[entry].1;
        let data = enum_bits(entry as u16, values.len() as u16);
        values.push(value);
        self.values.insert(symbols, data);
        data
    }

    fn write(&self, file: &mut Encoder<'_>, symbols: &Pool, revision: Revision) -> Result<()> {
        if revision == Revision::One && self.strings.len() > u16::MAX.into() {
            return Err(Error::limit(
                "the names of types, fields and variants overflow the string pool of revision 1",
            )
            .cured_by(ErrorCode::StringPoolFull, "set `Options::revision` to `Revision::Two`"));
        }
        file.count(self.strings.len(), revision.index_width(), "strings")?;
        self.strings.iter().try_for_each(|symbol| file.string(symbols.get(*symbol)))?;
        file.count(self.enums.len(), 2, "enums")?;
        let prefix = self.indices[name::EMPTY as usize];
        (self.enums.iter())
            .try_for_each(|(name, values)| file.enum_entry(*name, prefix, values.iter().copied()))
    }
}
