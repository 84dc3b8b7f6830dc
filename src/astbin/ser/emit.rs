//! Turns a finished [`Tree`] into a file. Nodes are numbered depth first.

use super::nodes::{CHILD, Head, Member, NodeRef, child};
use super::pools::Pools;
use super::symbols::Symbols;
use super::tree::Tree;
use crate::Result;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::options::Settings;
use crate::astbin::wire::{ByteOrder, Encoder, Header, Revision, Type, fitting};
use crate::base::append::append_zeros;

/// Each part is written as an array of a fixed size, which may reach this far past its end.
const SLACK: usize = 16;
/// The most bytes of a header, with the counts of strings and of nodes.
const LONGEST_HEADER: usize = 32;

/// `objects` is how many objects the tree's links can name.
pub(super) fn emit(
    tree: &mut Tree,
    root: NodeRef,
    symbols: &Symbols<'_>,
    objects: usize,
    settings: &Settings,
    output: &mut Vec<u8>,
) -> Result<()> {
    let (header, width) = (settings.header, settings.header.revision.index_width());
    tree.nodes.close();
    tree.nexts.sort_unstable();
    tree.objects.sort_unstable();
    // The pools come first in the file, but are known only once the nodes are written. So the nodes
    // start after the most that the strings can take, and are moved into place at the end.
    let (for_strings, size) = (Pools::room_for_strings(symbols), size_of_nodes(tree, settings));
    let room = for_strings + size + SLACK;
    output.reserve(LONGEST_HEADER + room + Pools::room_for_enums(symbols, header.revision));
    Encoder::new(header, output).header();
    let start = append_zeros(output, width + room) + width;

    let (strings, nodes) = output[start..].split_at_mut(for_strings);
    let mut pools = Pools::new(symbols, header, strings);
    let run = match (header.revision, header.byte_order) {
        (Revision::One, ByteOrder::Little) => Emitter::<false, false>::run,
        (Revision::One, ByteOrder::Big) => Emitter::<false, true>::run,
        (Revision::Two, ByteOrder::Little) => Emitter::<true, false>::run,
        (Revision::Two, ByteOrder::Big) => Emitter::<true, true>::run,
    };
    run(tree, settings, &mut pools, nodes, root, objects)?;

    let (strings_end, count) = (start + pools.end, tree.nodes.count);
    let mut between = tree.nodes.take_buffer();
    let mut encoder = Encoder::new(header, &mut between);
    let strings = pools.finish(&mut encoder)?;
    encoder.count(count, 4, "nodes")?;
    let (from, to) = (start + for_strings, strings_end + between.len());
    output.resize(from.max(to) + size, 0);
    output.copy_within(from..from + size, to);
    output[strings_end..to].copy_from_slice(&between);
    output[start - width..start].copy_from_slice(&header.number(strings.into(), width)[..width]);
    output.truncate(to + size);
    Ok(())
}

fn size_of_nodes(tree: &Tree, Settings { header, hints, .. }: &Settings) -> usize {
    let hints = (Type::Bool, if *hints { tree.nodesets } else { 0 });
    let attributes = tree.nodes.attributes().chain([hints]).filter(|(_, count)| *count > 0);
    // A node's type and its two counts take as much as a child.
    (tree.nodes.count + tree.nodes.children + tree.nexts.len()) * header.child_size()
        + attributes.map(|(ty, count)| count * header.attribute_size(ty)).sum::<usize>()
}

/// Each revision and byte order gets a loop of its own, in which the widths are constants.
struct Emitter<'e, 'a, const IS_TWO: bool, const IS_BIG: bool> {
    tree: &'e Tree,
    hints: bool,
    header: Header,
    pools: &'e mut Pools<'a>,
    /// The room for the nodes in the file, and how much of it they fill.
    nodes: &'e mut [u8],
    end: usize,
}

/// An object, and where the index of its node goes.
type Link = (u32, usize);

/// The children that a written node still waits for.
struct Waiting<'e> {
    first: NodeRef,
    /// Where the index of the first goes.
    slot: usize,
    others: &'e [[u8; CHILD]],
}

impl<'e, 'a, const IS_TWO: bool, const IS_BIG: bool> Emitter<'e, 'a, IS_TWO, IS_BIG> {
    #[inline(always)]
    fn header(&self) -> Header {
        let revision = if IS_TWO { Revision::Two } else { Revision::One };
        let byte_order = if IS_BIG { ByteOrder::Big } else { ByteOrder::Little };
        Header { revision, byte_order, ..self.header }
    }

    fn run(
        tree: &'e Tree,
        &Settings { hints, header, .. }: &Settings,
        pools: &'e mut Pools<'a>,
        nodes: &'e mut [u8],
        root: NodeRef,
        objects: usize,
    ) -> Result<()> {
        Self { tree, hints, header, pools, nodes, end: 0 }.all_nodes(root, objects)
    }

    #[inline(always)]
    fn all_nodes(mut self, root: NodeRef, objects: usize) -> Result<()> {
        // The target of a link may come later than the link.
        let (mut waiting, mut links) = (Vec::with_capacity(16), Vec::new());
        let (mut targets, mut next, mut index) = (vec![0; objects], root, 0);
        loop {
            if self.node(next, &mut waiting, &mut links)?.has(Head::OBJECT) {
                targets[look_up(&self.tree.objects, next) as usize] = index;
            }
            let Some(children) = waiting.last_mut() else { break };
            (next, index) = (children.first, index + 1);
            self.patch(children.slot, index);
            match children.others.split_first() {
                Some((first, others)) => {
                    let slot = children.slot + self.header().child_size();
                    *children = Waiting { first: child(first).1, slot, others };
                }
                None => drop(waiting.pop()),
            }
        }
        links.into_iter().for_each(|(object, slot)| self.patch(slot, targets[object as usize]));
        Ok(())
    }

    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: [u8; N], len: usize) {
        self.nodes[self.end..self.end + N].copy_from_slice(&bytes);
        self.end += len;
    }

    #[inline(always)]
    fn number(&mut self, number: u64, width: usize) {
        self.put(self.header().number(number, width), width);
    }

    #[inline(always)]
    fn patch(&mut self, slot: usize, index: u32) {
        let index = self.header().number(index.into(), 4);
        self.nodes[slot..slot + 4].copy_from_slice(&index[..4]);
    }

    #[inline(always)]
    fn node(
        &mut self,
        id: NodeRef,
        waiting: &mut Vec<Waiting<'e>>,
        links: &mut Vec<Link>,
    ) -> Result<Head> {
        let node = self.tree.nodes.get(id);
        let (head, step) = (node.head, self.header().child_size());
        let ty = self.pools.string(head.ty());
        self.number(ty.into(), self.header().revision.index_width());
        let children = node.children.len() + usize::from(head.has(Head::NEXT));
        self.number(fitting(children, 2, "children in a node")?, 2);
        let first_slot = self.end + step - 4;
        for bytes in node.children {
            self.child(child(bytes).0);
        }
        if head.has(Head::NEXT) {
            self.child(if name::is_reserved(head.ty()) { name::MORE } else { name::NEXT });
            let first = look_up(&self.tree.nexts, id);
            waiting.push(Waiting { first, slot: self.end - 4, others: &[] });
        }
        if let Some((first, others)) = node.children.split_first() {
            waiting.push(Waiting { first: child(first).1, slot: first_slot, others });
        }

        let is_hinted = self.hints && head.has(Head::NODESET);
        self.number(
            fitting(node.attributes.left + usize::from(is_hinted), 2, "attributes in a node")?,
            2,
        );
        for attribute in node.attributes {
            self.attribute(attribute, links);
        }
        if is_hinted {
            self.attribute(Member::attribute(name::VARIANT, Type::Bool, 1), links);
        }
        Ok(head)
    }

    #[inline(always)]
    fn child(&mut self, name: Symbol) {
        let name = self.pools.string(name);
        self.put(self.header().child(name, 0), self.header().child_size());
    }

    #[inline(always)]
    fn attribute(&mut self, attribute: Member, links: &mut Vec<Link>) {
        let (name, ty) = (self.pools.string(attribute.name()), attribute.ty());
        let size = self.header().attribute_size(ty);
        let bits = match ty {
            Type::String => self.pools.string(attribute.bits as Symbol).into(),
            Type::Enum => self.pools.enum_value(attribute.bits as usize).into(),
            Type::Link => {
                links.push((attribute.bits as u32, self.end + size - 4));
                0
            }
            _ => attribute.bits,
        };
        self.put(self.header().attribute(name, ty, bits), size);
    }
}

/// What a sorted list has for a node that is in it.
fn look_up(list: &[(NodeRef, u32)], node: NodeRef) -> u32 {
    list[list.partition_point(|&(other, _)| other < node)].1
}
