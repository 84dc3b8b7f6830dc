//! The items of arrays, lists, sets, dictionaries and queues.

use super::heap::Body;
use super::{Place, Rewriter};
use crate::base::word::{word_at, write_word};
use crate::icepack::document::Site;
use crate::icepack::known::{Declared, Ring};
use crate::icepack::layout::PlanId;
use crate::icepack::types::{self, ID};
use crate::icepack::{Category, name};
use crate::schema::Kind;
use crate::wire::{Item, Piece};
use crate::{Error, Result};
use foldhash::HashSet;

impl Rewriter<'_> {
    /// Appends the body of an array, a list, a set or a dictionary.
    pub(super) fn collection(
        &mut self,
        ty: u32,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        if let Item::Bytes(bytes) = value.item() {
            output.bytes.extend_from_slice(bytes);
            return Ok(());
        }
        let (members, first) = (self.table.members(ty), self.twin_body(place, ty));
        let stride: usize = members.iter().map(|member| member.size as usize).sum();
        let old_len = first.map_or(0, |first| self.original.body_of(first.object).len() / stride);
        // The order of a Rust map or set is arbitrary, so its items keep that of the original.
        let is_unordered = value.node().kind == Kind::Map
            || matches!(self.table.ty(ty).category, Category::Set(_));
        let is_plain = matches!(&*members, [item] if matches!(item.declared, Declared::Value(_)));
        let mut twins = self.align(value, place, old_len, is_unordered || !is_plain);
        if is_unordered {
            twins.sort_by_key(|twin| twin.old.filter(|_| twin.is_alike).unwrap_or(usize::MAX));
        }

        let (items, mut keys) = (value.parts().collect::<Vec<_>>(), HashSet::default());
        for twin in twins {
            let (item, plan) = (items[twin.new], self.layout.part_plan(plan, twin.new));
            let first = first.zip(twin.old).map(|(first, old)| first.moved(old * stride));
            let start = output.bytes.len();
            let written = match (&*members, item.pair()) {
                ([member], _) => self.slot(item, Place::of(member, first), plan, output),
                (_, Some(halves)) => (0..2).try_for_each(|half| {
                    let (place, plan) =
                        (Place::of(&members[half], first), self.layout.part_plan(plan, half));
                    self.slot(halves[half], place, plan, output)
                }),
                _ => Err(self.misfit(ty, value)),
            };
            written.map_err(|error| error.in_item(twin.new))?;
            if let ([key, _], false) = (&*members, self.conventions.is_ours) {
                let bytes = &output.bytes[start..][..key.size as usize];
                let is_null = key.declared == Declared::Reference && word_at(bytes, 0) == 0;
                if is_null || !keys.insert(bytes.to_vec()) {
                    let fault = "a C# dictionary takes no null key, and no key twice";
                    return Err(Error::mismatch(fault).in_item(twin.new));
                }
            }
        }
        Ok(())
    }

    /// Keeps the ring of the twin if that has room, so that its bytes change no more than in C#.
    pub(super) fn queue(
        &mut self,
        ty: u32,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        let queue = self.twin_body(place, ty);
        let slot = Place::of(&self.table.members(ty)[0], queue);
        let array = match self.twin_object(&slot) {
            Some((_, array)) => Some(array),
            None => name::arguments(self.table.plain(ty))
                .find_map(|item| self.table.find(&format!("{item}[]"))),
        };
        let is_array = |array: &u32| matches!(self.table.ty(*array).category, Category::Array(_));
        let array = array.filter(is_array).ok_or_else(|| self.misfit(ty, value))?;
        let (members, first) = (self.table.members(array), self.twin_body(&slot, array));
        let stride = members[0].size as usize;

        let old_body = queue.map_or(&[0; 5 * ID][..], |queue| self.original.body_of(queue.object));
        let capacity = first.map_or(0, |first| self.original.body_of(first.object).len() / stride);
        let old = Ring::new(old_body, capacity as u32)?;
        let len = types::count(value.parts().len(), "items")?;
        let new = if len <= old.capacity {
            Ring { len, ..old }
        } else {
            Ring { head: 0, len, capacity: len }
        };
        let twins = self.align(value, place, old.len as usize, true);
        let site = |place: usize| first.map(|first: Site| first.moved(place * stride));

        let (items, mut body) = (value.parts().collect::<Vec<_>>(), Body::default());
        for position in 0..new.capacity as usize {
            let index = (position + (new.capacity - new.head) as usize) % new.capacity as usize;
            let Some(twin) = twins.get(index) else {
                let place = Place::of(&members[0], site(position));
                self.vacant(&place, index >= old.len as usize, &mut body);
                continue;
            };
            let place =
                Place::of(&members[0], twin.old.and_then(|old_index| site(old.place(old_index))));
            let written =
                self.slot(items[index], place, self.layout.part_plan(plan, index), &mut body);
            written.map_err(|error| error.in_item(index))?;
        }
        let id = self.put(array, body, &slot)?;
        self.heap.is_reshaped |= word_at(old_body, 0) != id;
        output.object_id(id);
        let tail = new.place(len as usize) as u32;
        for word in [new.head, tail, len, word_at(old_body, 4 * ID)] {
            write_word(&mut output.bytes, word);
        }
        Ok(())
    }
}
