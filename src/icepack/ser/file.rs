//! Copies the heap into a file, and numbers the objects breadth first, as the C# writer does.
//!
//! An object is copied when it is first referred to, with the references and the type that it has in
//! the heap. A second pair of cursors follows behind and turns those into ids. So the file is its
//! own queue, as in Cheney's garbage collector.

use super::heap::{Heap, POINTER};
use super::types::{Table, Types};
use crate::Result;
use crate::base::append::{SHORT, append_zeros};
use crate::base::word::{set_word, word_at};
use crate::icepack::layout::{Body, Entry, Ty};
use crate::icepack::text;
use crate::icepack::types::{self, ID, too_large};

/// In place of the type of an object that has been copied, together with its id.
const COPIED: u32 = 1 << 31;

pub(super) fn write(heap: &mut Heap, types: &Types<'_>, output: &mut Vec<u8>) -> Result<()> {
    heap.check()?;
    heap.close();
    // A short copy has a fixed width, and so reads and writes past its end.
    let (first_body, mut table) = (heap.entries + SHORT, Table::new(types));
    let room = first_body + heap.bodies + SHORT;
    u32::try_from(room).map_err(|_| too_large())?;
    output.reserve(room + table.largest());
    let start = append_zeros(output, room);

    let (entries, bodies) = output[start..].split_at_mut(first_body);
    let copier = Copier {
        heap: &mut heap.bytes,
        table: &mut table,
        entries,
        bodies,
        ends: (0, 0),
        objects: 0,
    };
    let (entries, bodies, objects) = copier.run(types)?;

    // The type table comes first in the file, and is known last.
    let head = table.finish(objects);
    let size = head.len() + entries + bodies;
    u32::try_from(size).map_err(|_| too_large())?;
    output.resize(start + size.max(room), 0);
    let file = &mut output[start..];
    file.copy_within(first_body..first_body + bodies, head.len() + entries);
    file.copy_within(..entries, head.len());
    file[..head.len()].copy_from_slice(&head);
    output.truncate(start + size);
    Ok(())
}

/// Its offsets have 32 bits, so that each check of a range is one comparison.
struct Copier<'c, 'a> {
    heap: &'c mut [u8],
    table: &'c mut Table<'a>,
    entries: &'c mut [u8],
    bodies: &'c mut [u8],
    /// How much of each is filled.
    ends: (u32, u32),
    objects: u32,
}

impl Copier<'_, '_> {
    /// Gives the sizes of the entries and of the bodies, and the number of objects.
    #[inline(always)]
    fn run(mut self, types: &Types<'_>) -> Result<(usize, usize, u32)> {
        self.copy(word_at(self.heap, Heap::ROOT), types);
        let (mut entry, mut body) = (0, 0);
        while entry < self.ends.0 {
            let ty = word_at(self.entries, entry as usize) as Ty;
            let known = types.entry(ty);
            set_word(self.entries, entry as usize, self.table.id(ty));
            entry += ID as u32;
            let mut size = known.size;
            match known.body {
                Body::Record => {}
                Body::Items => {
                    size *= types::count(word_at(self.entries, entry as usize), "items")?;
                    entry += ID as u32;
                }
                _ => {
                    entry += self.pass_leaf(known, entry as usize);
                    continue;
                }
            }
            let end = body + size;
            while body < end && !known.links.is_empty() {
                self.link(known, body, types);
                body += known.size;
            }
            body = end;
        }
        Ok((self.ends.0 as usize, self.ends.1 as usize, self.objects))
    }

    /// Finishes an object that has no body, and gives the size of its content in the object table.
    #[inline(always)]
    fn pass_leaf(&mut self, known: &Entry, content: usize) -> u32 {
        match known.body {
            Body::Text => text::size_at(self.entries, content) as u32,
            Body::Type => {
                let id = self.table.id(word_at(self.entries, content) as Ty);
                set_word(self.entries, content, id);
                ID as u32
            }
            _ => known.size,
        }
    }

    /// Fills in the ids of a body or an item.
    #[inline(always)]
    fn link(&mut self, known: &Entry, start: u32, types: &Types<'_>) {
        for link in &known.links {
            let slot = (start + link.offset) as usize;
            let id = match link.starts {
                Some(ty) => self.table.id(ty),
                None => self.copy(word_at(self.bodies, slot), types),
            };
            set_word(self.bodies, slot, id);
        }
    }

    /// Copies an object of the heap unless that is done, and gives its id.
    #[inline(always)]
    fn copy(&mut self, mut object: u32, types: &Types<'_>) -> u32 {
        if object == 0 {
            return 0;
        }
        let mut ty = word_at(self.heap, object as usize);
        if ty == POINTER {
            object = word_at(self.heap, object as usize + ID);
            ty = if object == 0 { COPIED } else { word_at(self.heap, object as usize) };
        }
        if ty & COPIED != 0 {
            return ty & !COPIED;
        }
        self.objects += 1;
        set_word(self.heap, object as usize, COPIED | self.objects);
        self.table.id(ty as Ty);
        let (known, (entry, body)) = (types.entry(ty as Ty), &mut self.ends);
        // The heap has the type and the count, or the type and the value, just as the entry does.
        let from = &self.heap[object as usize..];
        append(self.entries, entry, from, ID as u32);
        set_word(self.entries, *entry as usize - ID, ty);
        match known.body {
            Body::Record => append(self.bodies, body, &from[ID..], known.size),
            Body::Items => {
                *entry += ID as u32;
                append(self.bodies, body, &from[2 * ID..], word_at(from, ID) * known.size);
            }
            Body::Text => {
                let (utf8, len) = (&from[2 * ID..], word_at(from, ID) as usize);
                *entry += text::store(&mut self.entries[*entry as usize..], utf8, len) as u32;
            }
            Body::Value => *entry += known.size,
            Body::Type => *entry += ID as u32,
        }
        self.objects
    }
}

/// Copies the first `len` bytes of `from`, and at least as many as the widest boxed value has.
#[inline(always)]
fn append(to: &mut [u8], end: &mut u32, from: &[u8], len: u32) {
    const WIDTH: usize = SHORT / 2;
    let start = *end as usize;
    if len as usize <= WIDTH {
        to[start..start + WIDTH].copy_from_slice(&from[..WIDTH]);
    } else {
        to[start..start + len as usize].copy_from_slice(&from[..len as usize]);
    }
    *end += len;
}
