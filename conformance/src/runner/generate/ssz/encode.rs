//! An SSZ writer that can break one rule at one place. All offsets around that place are worked out
//! from the broken bytes, so the rest of the input keeps every rule.

use crate::generate::data::Data;
use crate::generate::types::{Form, Type, Types};

const OFFSET: usize = 4;
/// The most weight that is spent on passing a limit.
const LONGEST: u64 = 1 << 12;

pub struct Encoder<'a> {
    types: &'a Types,
    rule: &'a str,
    /// Which of the places is to break the rule.
    chosen: Option<usize>,
    places: usize,
    fault: &'static str,
}

pub fn fixed_size(ty: &Type) -> Option<usize> {
    match (ty.form(), &*ty.kind) {
        (Form::Basic(len), _) => Some(len),
        (_, "bit_vector") => Some(ty.size.div_ceil(8) as usize),
        // The type may be the item of a list that stays empty, and so of any size.
        (_, "vector") => Some(fixed_size(ty.item())?.saturating_mul(ty.size as usize)),
        (Form::Fields, _) => ty
            .parts
            .iter()
            .try_fold(0, |sum, field| Some(fixed_size(&field.ty)?.saturating_add(sum))),
        _ => None,
    }
}

fn packed(bits: &[u8]) -> Vec<u8> {
    bits.chunks(8).map(|bits| bits.iter().rfold(0, |high, bit| high << 1 | bit)).collect()
}

impl<'a> Encoder<'a> {
    pub fn new(types: &'a Types, rule: &'a str, chosen: Option<usize>) -> Self {
        Encoder { types, rule, chosen, places: 0, fault: "" }
    }

    pub fn encode(&mut self, data: &Data) -> Vec<u8> {
        self.scope(&self.types.root, data)
    }

    /// In how many ways the encoded value could have broken the rule.
    pub fn places(&self) -> usize {
        self.places
    }

    /// What was done at the chosen place.
    pub fn fault(&self) -> &'static str {
        self.fault
    }

    /// Offers one way to break a rule, and gives whether it is the chosen one.
    fn breaks(&mut self, rule: &str, fault: &'static str) -> bool {
        let is_chosen = rule == self.rule && self.chosen == Some(self.places);
        self.places += usize::from(rule == self.rule);
        self.fault = if is_chosen { fault } else { self.fault };
        is_chosen
    }

    /// A value whose length is its own. Within a fixed part, another length would shift the rest.
    fn scope(&mut self, ty: &Type, data: &Data) -> Vec<u8> {
        let mut bytes = self.value(ty, data);
        if ty.kind == "none" {
            bytes.extend(self.breaks("none_trailing", "a byte follows None").then_some(0));
        } else if fixed_size(ty).is_some() {
            if self.breaks("fixed_size", "a fixed-size value has a byte too many") {
                bytes.push(0);
            } else if self.breaks("fixed_size", "a fixed-size value lacks its last byte") {
                bytes.pop();
            }
        }
        bytes
    }

    fn value(&mut self, ty: &Type, data: &Data) -> Vec<u8> {
        let longer = self.over_limit(ty, data);
        let data = longer.as_ref().unwrap_or(data);
        match (ty.form(), &*ty.kind) {
            (_, "boolean") if self.breaks("boolean", "a Boolean is 2") => vec![2],
            (_, "boolean") if self.breaks("boolean", "a Boolean has its high bit set") => {
                vec![0x81]
            }
            (_, "bit_vector") => {
                let is_stray = !ty.size.is_multiple_of(8)
                    && self.breaks("bit_padding", "a padding bit is set");
                packed(&[&data.bytes, &[1][..is_stray.into()]].concat())
            }
            (_, "bit_list" | "progressive_bit_list") => self.bit_list(ty, &data.bytes),
            (Form::Items, _) => self.items(ty, &data.parts),
            (Form::Fields, _) => {
                self.parts(ty.parts.iter().map(|field| &field.ty).zip(&data.parts).collect(), None)
            }
            (Form::Choice, _) => self.union(ty, data),
            _ => data.bytes.clone(),
        }
    }

    /// The data with one item more than the limit, if that is the chosen fault.
    fn over_limit(&mut self, ty: &Type, data: &Data) -> Option<Data> {
        let weight = match (&*ty.kind, ty.form()) {
            ("list", Form::Items) => self.types.weight(ty.item()),
            ("list" | "bit_list", _) => 1,
            _ => return None,
        };
        let len = ty.size.saturating_add(1);
        let is_cheap = weight.saturating_mul(len) <= LONGEST;
        if !is_cheap || !self.breaks("limit", "a list is one longer than its limit") {
            return None;
        }
        let kind = ty.kind.replace("list", "vector");
        Some(data.fitted(self.types, &Type { kind, size: len, ..ty.clone() }))
    }

    fn bit_list(&mut self, ty: &Type, bits: &[u8]) -> Vec<u8> {
        let mut bytes = packed(&[bits, &[1]].concat());
        let has_room = 8 * bytes.len() as u64 <= ty.size;
        if self.breaks("bit_marker", "a bit list has no bytes") {
            bytes.clear();
        } else if self.breaks("bit_marker", "a bit list has no marker") {
            bytes = vec![0];
        } else if has_room && self.breaks("bit_marker", "a zero byte follows the marker") {
            bytes.push(0);
        }
        bytes
    }

    fn items(&mut self, ty: &Type, items: &[Data]) -> Vec<u8> {
        let limit = (ty.kind != "vector").then_some(ty.size);
        let mut bytes = self.parts(items.iter().map(|item| (ty.item(), item)).collect(), limit);
        let can_be_ragged = limit > Some(0) && fixed_size(ty.item()) > Some(1);
        if can_be_ragged && self.breaks("whole_items", "a list ends within an item") {
            bytes.resize(bytes.len().checked_sub(1).unwrap_or(1), 0);
        }
        bytes
    }

    /// The fixed part and the variable parts. Only a list has a `limit`.
    fn parts(&mut self, parts: Vec<(&Type, &Data)>, limit: Option<u64>) -> Vec<u8> {
        let (mut head, mut slots, mut tail) = (Vec::new(), Vec::new(), Vec::new());
        for (ty, data) in parts {
            if fixed_size(ty).is_some() {
                head.extend(self.value(ty, data));
            } else {
                slots.push((head.len(), tail.len()));
                head.extend([0; OFFSET]);
                tail.extend(self.scope(ty, data));
            }
        }
        let gap = match limit {
            _ if slots.is_empty() => return head,
            None if self.breaks("first_offset", "an unused byte follows the fixed part") => 1,
            None if self.breaks("first_offset", "four unused bytes follow the fixed part") => 4,
            Some(_) if self.breaks("offset_table", "the first offset is no multiple of 4") => 1,
            Some(_) if self.breaks("offset_table", "the first offset is 0") => {
                return vec![0; OFFSET];
            }
            Some(_) if self.breaks("offset_table", "three bytes hold no offset") => {
                return vec![4, 0, 0];
            }
            _ => 0,
        };
        let mut offsets: Vec<usize> = slots.iter().map(|(_, at)| head.len() + gap + at).collect();
        let (fixed_part, mut bytes) = (head.len(), [head, vec![0; gap], tail].concat());
        self.misplace(&mut offsets, bytes.len(), limit);
        for ((slot, _), offset) in slots.into_iter().zip(offsets) {
            bytes[slot..][..OFFSET].copy_from_slice(&(offset as u32).to_le_bytes());
        }
        if limit.is_none() && self.breaks("fixed_part", "a value ends within its fixed part") {
            bytes.truncate(fixed_part - 1);
        }
        bytes
    }

    fn misplace(&mut self, offsets: &mut [usize], len: usize, limit: Option<u64>) {
        // A list's first offset is also its count, which must stay whole and within the limit.
        let longer_table = (len + 1).next_multiple_of(OFFSET);
        let has_room = limit >= Some((longer_table / OFFSET) as u64);
        match offsets {
            [.., before, last] if self.breaks("offset_order", "an offset goes back") => {
                *last = *before - 1;
            }
            [_, .., last] if self.breaks("offset_range", "an offset is one past the end") => {
                *last = len + 1;
            }
            [only] if has_room && self.breaks("offset_range", "the offsets end past the end") => {
                *only = longer_table;
            }
            _ => {}
        }
    }

    fn union(&mut self, ty: &Type, data: &Data) -> Vec<u8> {
        let option = &ty.parts[data.choice];
        let unused = (0..=128).find(|&place| ty.parts.iter().all(|option| option.place != place));
        let selector = if self.breaks("selector_missing", "a union has no bytes") {
            return Vec::new();
        } else if self.breaks("selector_unknown", "a selector names no option") {
            unused.unwrap_or(128)
        } else if self.breaks("selector_unknown", "a selector has its high bit set") {
            option.place | 0x80
        } else {
            option.place
        };
        [vec![selector as u8], self.scope(&option.ty, &data.parts[0])].concat()
    }
}
