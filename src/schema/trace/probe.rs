//! Makes up values that get a visitor past one element, so that it shows the next.
//! These values, their order and the budget are stored format: a new probe could turn a dynamic
//! position static.

use super::key::{Key, halt};
use crate::Result;
use crate::base::prelude::*;
use crate::base::{Prim, Reference, Scalar};
use crate::erased::{
    self, Answer, Described, Form, Input, Leaf, LeafRequest, Request, SeedType, Visit,
};
use core::any::TypeId;
use core::cell::{Cell, RefCell};

/// Passes spent on one element.
pub(super) const BUDGET: usize = 1024;
const MAX_DEPTH: usize = 32;
const NUMBERS: [u8; 3] = [1, 0, 2];
static BYTES: [u8; 64] = [1; 64];
const STRINGS: [&str; 12] = [
    "",
    "1",
    "a",
    "https://example.com/",
    "2001-02-03",
    "2001-02-03T04:05:06Z",
    "2001-02-03T04:05:06",
    "04:05:06",
    "1.0.0",
    "192.0.2.1",
    "a@example.com",
    "00000000-0000-0000-0000-000000000001",
];

/// The choices that make one value. It counts through all values as an odometer does, last choice first.
#[derive(Default)]
pub(super) struct Probe {
    /// The option taken at each choice, and how many there are.
    picks: RefCell<Vec<(usize, usize)>>,
    /// How many choices the current pass has made.
    made: Cell<usize>,
}

impl Probe {
    fn pick(&self, options: usize) -> usize {
        let index = self.made.replace(self.made.get() + 1);
        let mut picks = self.picks.borrow_mut();
        if index >= picks.len() {
            picks.push((0, options));
        }
        picks.get(index).map_or(0, |pick| pick.0.min(options - 1))
    }

    /// Changes the last choice that was made before the refusal. False once all are used up.
    pub fn advance(&self) -> bool {
        let mut picks = self.picks.borrow_mut();
        picks.truncate(self.made.get());
        while let Some((taken, options)) = picks.pop() {
            if taken + 1 < options {
                picks.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}

/// An enum that the value being made is inside of.
struct Inside<'a> {
    visitor: TypeId,
    /// The number of choices made, up to and including this enum's variant.
    made: usize,
    outer: Option<&'a Inside<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Prober<'a> {
    probe: &'a Probe,
    depth: usize,
    inside: Option<&'a Inside<'a>>,
}

impl<'a> Prober<'a> {
    pub fn start(probe: &'a Probe) -> Self {
        probe.made.set(0);
        Prober { probe, depth: 0, inside: None }
    }

    fn deeper(self) -> Result<Self> {
        if self.depth == MAX_DEPTH { halt() } else { Ok(Prober { depth: self.depth + 1, ..self }) }
    }

    fn items(self, left: usize) -> Result<Items<'a>> {
        Ok(Items { prober: self.deeper()?, left, last: None })
    }

    fn members(self, names: &'static [&'static str]) -> Result<Members<'a>> {
        Ok(Members { prober: self.deeper()?, names, key: Key::Index(0) })
    }

    fn scalar<'de, 'b>(self, prim: Prim) -> Leaf<'de, 'b> {
        Leaf::Scalar(match prim {
            Prim::Bool => (self.probe.pick(2) == 0).into(),
            Prim::Char => ['a', '1', 'A'][self.probe.pick(3)].into(),
            _ => Scalar::from(NUMBERS[self.probe.pick(NUMBERS.len())])
                .convert(prim)
                .expect("every number type holds 0, 1 and 2"),
        })
    }

    fn text<'de, 'b>(self) -> Leaf<'de, 'b> {
        Leaf::Text(Reference::Input(STRINGS[self.probe.pick(STRINGS.len())]))
    }

    fn any(self, visitor: &mut dyn Visit<'_>) -> Result<()> {
        match self.probe.pick(6) {
            0 => visitor.visit(Answer::Leaf(Leaf::Unit)),
            1 => visitor.visit(Answer::Leaf(self.scalar(Prim::U64))),
            2 => visitor.visit(Answer::Leaf(self.text())),
            3 => visitor.visit(Answer::Leaf(self.scalar(Prim::Bool))),
            4 => visitor.visit(Answer::Seq(&mut self.items(0)?)),
            _ => visitor.visit(Answer::Map(&mut self.items(0)?)),
        }
    }

    fn variant(self, variants: &'static [&'static str], visitor: &mut dyn Visit<'_>) -> Result<()> {
        // The smallest value of an enum never holds that enum, so blame the variant that led here.
        let this = visitor.visitor_type().id;
        if let Some(again) = core::iter::successors(self.inside, |inside| inside.outer)
            .find(|inside| inside.visitor == this)
        {
            self.probe.made.set(again.made);
            return halt();
        }
        if variants.is_empty() {
            return halt();
        }
        let names = &variants[self.probe.pick(variants.len())..];
        let inside = Inside { visitor: this, made: self.probe.made.get(), outer: self.inside };
        visitor.visit(Answer::Enum(&mut Prober { inside: Some(&inside), ..self }.members(names)?))
    }
}

impl<'de> Input<'de> for Prober<'_> {
    fn is_human_readable(&self) -> bool {
        false
    }

    fn leaf(&mut self, request: LeafRequest, _: &dyn Described) -> Result<Leaf<'de, '_>> {
        Ok(match request {
            LeafRequest::Prim(prim) => self.scalar(prim),
            LeafRequest::Text | LeafRequest::Identifier => self.text(),
            LeafRequest::Unit(_) | LeafRequest::Ignored => Leaf::Unit,
        })
    }

    fn visit(&mut self, request: Request, visitor: &mut dyn Visit<'de>) -> Result<()> {
        let (probe, visitor_type) = (self.probe, visitor.visitor_type());
        match request {
            Request::Any => self.any(visitor),
            Request::Bytes => visitor.visit(match visitor_type.value_name.fixed_bytes() {
                Some(fixed) => Answer::Zeros(fixed.len as usize),
                None => {
                    let bytes = &BYTES[..probe.pick(BYTES.len() + 1)];
                    Answer::Leaf(Leaf::Bytes(Reference::Input(bytes)))
                }
            }),
            Request::Option if probe.pick(2) == 0 => visitor.visit(Answer::None),
            Request::Option => visitor.visit(Answer::Some(&mut self.deeper()?)),
            Request::Newtype(_) => visitor.visit(Answer::Newtype(&mut self.deeper()?)),
            Request::Seq => visitor.visit(Answer::Seq(&mut self.items(probe.pick(2))?)),
            Request::Tuple(_, len) => visitor.visit(Answer::Seq(&mut self.items(len)?)),
            Request::Map => visitor.visit(Answer::Map(&mut self.items(probe.pick(2))?)),
            // By position, aliases do no harm. A visitor written by hand may take only names.
            Request::Struct(_, fields) => {
                if visitor_type.name.is_derived_visitor() || probe.pick(2) == 0 {
                    visitor.visit(Answer::Seq(&mut self.members(fields)?))
                } else {
                    visitor.visit(Answer::Map(&mut self.members(fields)?))
                }
            }
            Request::Enum(_, variants) => self.variant(variants, visitor),
        }
    }
}

/// The items of a sequence, a tuple or a map.
struct Items<'a> {
    prober: Prober<'a>,
    left: usize,
    /// The last seed's type, and the choices made before it.
    last: Option<(TypeId, usize)>,
}

impl<'de> erased::Items<'de> for Items<'_> {
    fn next(&mut self, seed: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        // Neighbours of one type get one value, so a long array costs no more choices than one item.
        let (made, seed) = (&self.prober.probe.made, seed().id);
        match self.last {
            Some((last, before)) if last == seed => made.set(before),
            _ => self.last = Some((seed, made.get())),
        }
        Ok(Some(&mut self.prober))
    }
}

impl<'de> erased::Entries<'de> for Items<'_> {
    fn next_key(&mut self, seed: fn() -> SeedType, _: bool) -> Result<erased::Key<'de, '_>> {
        Ok(erased::Items::next(self, seed)?.map_or(erased::Key::End, erased::Key::Read))
    }

    fn value(&mut self) -> Result<&mut dyn Input<'de>> {
        Ok(&mut self.prober)
    }
}

/// The fields of a struct, or the variants of an enum from the chosen one on.
struct Members<'a> {
    prober: Prober<'a>,
    names: &'static [&'static str],
    /// The name that was given last.
    key: Key,
}

impl Members<'_> {
    fn next_name<'de>(&mut self) -> erased::Key<'de, '_> {
        let Some(name) = self.names.split_off_first() else { return erased::Key::End };
        self.key = Key::Name(name);
        erased::Key::Read(&mut self.key)
    }
}

impl<'de> erased::Items<'de> for Members<'_> {
    fn next(&mut self, _: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>> {
        Ok(self.names.split_off_first().map(|_| &mut self.prober as _))
    }
}

impl<'de> erased::Entries<'de> for Members<'_> {
    fn next_key(&mut self, _: fn() -> SeedType, _: bool) -> Result<erased::Key<'de, '_>> {
        Ok(self.next_name())
    }

    fn value(&mut self) -> Result<&mut dyn Input<'de>> {
        Ok(&mut self.prober)
    }
}

impl<'de> erased::VariantInput<'de> for Members<'_> {
    fn name(&mut self) -> Result<erased::Key<'de, '_>> {
        Ok(self.next_name())
    }

    fn unit(&mut self) -> Result<()> {
        Ok(())
    }

    fn payload(&mut self, _: Form) -> Result<&mut dyn Input<'de>> {
        Ok(&mut self.prober)
    }
}
