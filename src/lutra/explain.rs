//! Says which bytes lie behind each step of a walk through a file.

use super::de::Reader;
use super::heads::{ARRAY_HEAD, OFFSET};
use super::layout::{At, Form};
use crate::base::word::word_at;
use crate::wire::walk::{Step, Walked};
use core::fmt::Display;

type Report<'a> = dyn FnMut(usize, usize, &dyn Display) + 'a;

impl Reader<'_, '_> {
    /// Explains the offset at `from`, and gives where it points.
    fn pointer(&self, from: usize, span: &mut Report<'_>) -> usize {
        let offset = word_at(self.file, from) as usize;
        span(from, OFFSET, &format_args!("offset {offset}, to byte {}", from + offset));
        from + offset
    }

    /// Explains the head of an array, and gives the start of its body and its count.
    fn array_head(&self, at: At, span: &mut Report<'_>) -> (usize, usize) {
        let count = word_at(self.file, at.offset + OFFSET) as usize;
        span(at.offset + OFFSET, ARRAY_HEAD - OFFSET, &format_args!("count {count}"));
        (self.pointer(at.offset, span), count)
    }

    fn enum_head(&self, at: At, name: &str, span: &mut Report<'_>) {
        let shape = &self.shapes[at.shape];
        let tag = shape.tag_at(self.file, at.offset);
        span(at.offset, shape.tag, &format_args!("tag {tag}, {name}"));
        let (slot, start) = (shape.slots[tag], at.offset + shape.tag);
        if slot.is_remote() {
            self.pointer(start, span);
        } else if shape.form == Form::Pointer {
            span(start, OFFSET, &"unused offset");
        } else {
            span(start + slot.size(), shape.size - shape.tag - slot.size(), &"padding");
        }
    }
}

impl<'de> Walked<'de> for Reader<'_, 'de> {
    fn spans(&self, step: Step<'_, At>, _: usize, span: &mut Report<'_>) {
        let is_array = |at: At| self.shapes[at.shape].form == Form::Array;
        match step {
            Step::Leaf(at, shown) if is_array(at) => {
                let (start, len) = self.array_head(at, span);
                span(start, len, &shown);
            }
            Step::Leaf(at, shown) => span(at.offset, self.shapes[at.shape].size, &shown),
            Step::Choice(at, name, _) => self.enum_head(at, name, span),
            Step::Open(at) if is_array(at) => _ = self.array_head(at, span),
            Step::Open(_) => {}
        }
    }
}
