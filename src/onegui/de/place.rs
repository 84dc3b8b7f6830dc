//! Moves between the places of a checked chunk and its modules, and pays for copies.

use super::{At, Reader};
use crate::base::word::word_at;
use crate::onegui::modules::{Address, TARGET, Tables};
use crate::onegui::shapes::{Marker, ShapeId};
use crate::onegui::tables::{Code, Dialect};
use crate::onegui::wire::ostr_at;
use crate::{Error, Result};
use std::fmt::Display;
use std::ops::Range;

/// A look ahead through more pointers than this is paid for. Our own chunks need no more.
const FREE_HOPS: usize = 2;

impl<'a, 'de: 'a> Reader<'a, 'de> {
    #[inline(always)]
    pub(super) fn bytes_of(&self, chunk: u16) -> &'a [u8] {
        if chunk == 0 { self.input } else { &self.modules.module(chunk).bytes }
    }

    #[inline(always)]
    pub(super) fn tables_of(&self, chunk: u16) -> &Tables {
        if chunk == 0 { &self.tables } else { &self.modules.module(chunk).tables }
    }

    /// The place `near`, with a value of another type.
    #[inline(always)]
    pub(super) fn typed(&self, near: At, shape: ShapeId) -> At {
        near.typed(shape, &self.shapes[shape])
    }

    /// A definition's place among those of all modules and of the input.
    #[inline(always)]
    pub(super) fn key(&self, address: Address) -> usize {
        self.tables_of(address.chunk).first + address.definition as usize
    }

    /// Enters the definition that a Pointer points to, unless it is null.
    #[inline(never)]
    pub(super) fn pointee(&mut self, pointer: At) -> Result<Option<At>> {
        self.target(pointer)?.map(|address| self.enter(pointer, address)).transpose()
    }

    /// Where a pointer of any kind points.
    pub(super) fn target(&mut self, pointer: At) -> Result<Option<Address>> {
        if pointer.shape() == TARGET {
            return Ok(Some(Address::new(pointer.chunk(), pointer.extent() as usize)));
        }
        let bytes = self.bytes_of(pointer.chunk());
        if pointer.code() == Code::WeakPointer && word_at(bytes, pointer.offset + 4) != 0 {
            let why = "the weak pointer points inside its target, which only `Document` can read";
            return Err(Error::unsupported(why).at(self.offset_of(pointer)));
        }
        let Some(index) = (word_at(bytes, pointer.offset) as usize).checked_sub(1) else {
            return Ok(None);
        };
        let imports = &self.tables_of(pointer.chunk()).imports;
        let address = match imports.get(index) {
            None => return Ok(Some(Address::new(pointer.chunk(), index - imports.len()))),
            Some(Ok(address)) => *address,
            Some(Err(unresolved)) => {
                return Err(unresolved.duplicate().at(self.offset_of(pointer)));
            }
        };
        self.crossing = self.offset_of(pointer);
        Ok(Some(address))
    }

    /// The offset in the input for errors about a place.
    #[inline(always)]
    pub(super) fn offset_of(&self, at: At) -> usize {
        if at.chunk() == 0 { at.offset } else { self.crossing }
    }

    /// The place of a definition's value.
    #[inline(always)]
    pub(super) fn definition(&self, address: Address, level: u32) -> At {
        let start = self.tables_of(address.chunk).index.definitions[address.definition as usize];
        self.typed(At::new(address.chunk, start.offset, start.extent, level), start.shape)
    }

    /// Goes to a definition in order to read it, and pays if that makes a copy.
    #[inline(always)]
    pub(super) fn enter(&mut self, from: At, address: Address) -> Result<At> {
        let at = self.definition(address, from.level() + 1);
        if self.visits.enter(self.key(address), from.level(), self.offset_of(from))? {
            self.pay_for_copy(at.rebuilt()).map_err(|error| error.at(self.offset_of(from)))?;
        }
        Ok(at)
    }

    #[inline(never)]
    fn pay_for_copy(&mut self, at: At) -> Result<()> {
        let len = self.after(at).0 - at.offset;
        if self.tables_of(at.chunk()).dialect == Dialect::Image {
            // Values that take no bytes, or share them, are copied too.
            let shape = &self.shapes[at.shape()];
            let values = match at.code() {
                Code::DynamicArray => {
                    self.shapes[shape.inner()].values.saturating_mul(self.count(at).into())
                }
                _ => shape.values - 1,
            };
            self.visits.pay_for_empty(values.saturating_sub(len as u64))?;
        }
        self.visits.pay_for_copy(len)
    }

    /// Goes through links, to a value or to a pointer that is marked or null.
    #[inline]
    pub(super) fn follow(&mut self, mut at: At) -> Result<At> {
        if at.is(Code::Pointer, Marker::None)
            && let Some(target) = self.pointee(at)?
        {
            at = target;
        }
        if at.is_link() { self.follow_links(at.rebuilt()) } else { Ok(at) }
    }

    #[inline(never)]
    fn follow_links(&mut self, mut at: At) -> Result<At> {
        while at.is_link()
            && let Some(address) = self.target(at)?
        {
            at = self.enter(at, address)?;
        }
        Ok(at)
    }

    /// As [`Reader::follow`], and through options that hold something, for a type that has none.
    #[inline(never)]
    pub(super) fn content(&mut self, mut at: At) -> Result<At> {
        while (at.is_link() || at.marker() == Marker::Option)
            && let Some(address) = self.target(at)?
        {
            at = self.enter(at, address)?;
        }
        Ok(at)
    }

    /// Where [`Reader::follow`] would arrive. Nothing is entered, so it can still be read once.
    pub(super) fn look_ahead(&mut self, start: At) -> Result<At> {
        let definitions = self.tables.first + self.tables.index.definitions.len();
        let (mut at, mut hops) = (start, 0);
        while at.is_link()
            && let Some(address) = self.target(at)?
        {
            hops += 1;
            if hops > definitions {
                // The links form a loop, which this reports.
                return self.follow(start);
            }
            if hops > FREE_HOPS {
                self.visits.pay_for_empty(1).map_err(|error| error.at(self.offset_of(at)))?;
            }
            at = self.definition(address, start.level());
        }
        Ok(at)
    }

    /// The place of a pointer that may be behind a `Shared`, which has the identity of that definition.
    pub(super) fn behind_shared(&mut self, at: At) -> Result<At> {
        if at.shape() != TARGET {
            return Ok(at);
        }
        self.enter(at, Address::new(at.chunk(), at.extent() as usize))
    }

    /// The object that a `Shared` or a `Weak` at this place means, and the place of its value.
    pub(super) fn object(&mut self, mut at: At) -> Result<(Option<u64>, At)> {
        let mut own = None;
        if at == self.definition(self.root, 1) {
            own = Some(self.key(self.root) as u64);
        }
        at = self.behind_shared(at)?;
        while at.code().is_pointer()
            && at.marker() != Marker::Enum
            && let Some(address) = self.target(at)?
        {
            if at.is_link() {
                let target =
                    At::new(address.chunk, self.offset_of(at), address.definition, at.level());
                let target = self.typed(target, TARGET);
                return Ok((Some(self.key(address) as u64), target));
            }
            // The option may be the object itself, as in `Shared<Option<T>>`.
            if !self.definition(address, 0).is_link() {
                break;
            }
            (at, own) = (self.enter(at, address)?, None);
        }
        Ok((own, at))
    }

    /// The offset and the extent that come after a value.
    pub(super) fn after(&self, at: At) -> (usize, u32) {
        let shape = &self.shapes[at.shape()];
        let is_image = self.tables_of(at.chunk()).dialect == Dialect::Image;
        if is_image && at.code().is_compound() && shape.needs_no_walk() {
            return (at.offset + shape.size as usize, at.extent());
        }
        self.after_element(at)
    }

    /// The same, for a leaf or for a compound that has an extent.
    #[inline(always)]
    pub(super) fn after_element(&self, at: At) -> (usize, u32) {
        match self.shapes[at.shape()].width {
            Some(width) => (at.offset + usize::from(width), at.extent()),
            None if self.shapes[at.shape()].code == Code::String => {
                (self.string(at).end, at.extent())
            }
            None => {
                let extent = &self.tables_of(at.chunk()).index.extents[at.extent() as usize];
                (extent.end, extent.next)
            }
        }
    }

    /// Where the bytes of a String are.
    #[inline(always)]
    pub(super) fn string(&self, at: At) -> Range<usize> {
        ostr_at(self.bytes_of(at.chunk()), at.offset)
    }

    /// An error for a value of the wrong kind.
    #[cold]
    pub(super) fn misfit(&self, at: At, wanted: impl Display) -> Error {
        let is_null = at.code().is_pointer() && word_at(self.bytes_of(at.chunk()), at.offset) == 0;
        let found = match is_null {
            true => "a null pointer".into(),
            false => format!("a value of type {}", self.shapes.label(at.shape())),
        };
        Error::mismatch(format_args!("the file has {found} here, but the type has {wanted}"))
            .at(self.offset_of(at))
    }
}
