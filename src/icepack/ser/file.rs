//! Numbers the objects breadth first, as the C# writer does, and writes the file.

use super::heap::Heap;
use super::types::{Table, Types};
use crate::Result;
use crate::base::word::{word_at, write_word};
use crate::icepack::layout::DeclKind;
use crate::icepack::text;
use crate::icepack::types::{self, VERSION, too_large};

pub(super) fn write(mut heap: Heap, types: &Types<'_>) -> Result<Vec<u8>> {
    let mut numbering =
        Numbering { table: Table::new(types), order: Vec::with_capacity(heap.objects.len()) };
    numbering.number(&mut heap, Heap::ROOT as usize);

    // Room for all that the heap holds as text, so that this seldom has to move.
    let mut entries = Vec::with_capacity(8 * heap.objects.len() + heap.bytes.len());
    let mut bodies = Vec::with_capacity(heap.bytes.len());
    let mut next = 0;
    while let Some(&index) = numbering.order.get(next) {
        next += 1;
        let object = heap.objects[index as usize];
        let decl = types.get(object.ty as usize);
        write_word(&mut entries, numbering.table.id(object.ty as usize));
        let content = &heap.bytes[object.range()];
        match decl.shape {
            DeclKind::String => text::write(&mut entries, content)?,
            DeclKind::Builtin(_) | DeclKind::Enum { .. } => heap.append(object, &mut entries),
            DeclKind::Type => {
                write_word(&mut entries, numbering.table.id(word_at(content, 0) as usize))
            }
            _ => {
                let mut count = 1;
                if decl.is_collection() {
                    count = types::count(object.len / decl.size, "items")?;
                    write_word(&mut entries, count);
                }
                let start = bodies.len();
                heap.append(object, &mut bodies);
                for item in 0..if decl.links.is_empty() { 0 } else { count } {
                    for link in &decl.links {
                        let offset = (item * decl.size + link.offset) as usize;
                        let id = match link.starts {
                            Some(ty) => numbering.table.id(ty),
                            None => numbering.number(&mut heap, object.at as usize + offset),
                        };
                        bodies[start + offset..][..types::ID].copy_from_slice(&id.to_le_bytes());
                    }
                }
            }
        }
    }

    // The heap's buffer is about the size of the file, and its pages are warm.
    let mut output = heap.bytes;
    output.clear();
    types::write_head(&mut output, VERSION, numbering.table.entries(), numbering.order.len())?;
    output.reserve_exact(entries.len() + bodies.len());
    output.extend_from_slice(&entries);
    output.extend_from_slice(&bodies);
    u32::try_from(output.len()).map_err(|_| too_large())?;
    Ok(output)
}

struct Numbering<'a> {
    table: Table<'a>,
    /// The indices of the objects that have an id, in its order.
    order: Vec<u32>,
}

impl Numbering<'_> {
    /// The id of the object that a slot of the heap refers to.
    #[inline]
    fn number(&mut self, heap: &mut Heap, slot: usize) -> u32 {
        let index = heap.follow(slot);
        let object = &mut heap.objects[index];
        if object.id == 0 && index != 0 {
            self.table.id(object.ty as usize);
            self.order.push(index as u32);
            object.id = self.order.len() as u32;
        }
        object.id
    }
}
