//! Offers a dynamic value as JSON would, once the exact reading has failed.
//!
//! A dynamic position keeps distinctions that JSON lacks, and a visitor that was only ever tried on
//! JSON may not know them: it expects `5` and gets `Some(5)`. So the one value that failed is read
//! again with as few of them dropped as will do. What reads exactly is never changed.

use super::Reader;
use super::found::Found;
use crate::base::prelude::*;
use crate::base::{Prim, Scalar};
use crate::erased::Input;
use crate::schema::Kind;
use crate::wire::{Place, Source, Want};
use crate::{Error, ErrorKind, Result};

/// The distinctions, in the order in which they are dropped.
#[derive(Clone, Copy)]
pub(super) enum Distinction {
    /// Bytes are a sequence of numbers.
    Bytes = 1,
    /// An integer is a `u64` if it can be, and else an `i64`.
    Integers = 2,
    /// The keys of a map are strings.
    Keys = 4,
    /// `Some(x)` is `x`, and `None` is a unit.
    Options = 8,
    /// `Some(None)` is a unit too. It comes last, as a type that has both can no longer tell them apart.
    Nulls = 16,
}

/// How the dynamic value that is being read is offered.
#[derive(Default)]
pub(super) struct LikeJson {
    /// The distinctions that the value has been seen to make, as bits.
    met: u8,
    /// Those that this attempt drops.
    dropped: u8,
    /// Why the exact reading failed.
    exact_error: Option<Error>,
}

impl LikeJson {
    /// Before a value that is not inside a dynamic one.
    #[inline]
    pub fn reset(&mut self) {
        (self.met, self.dropped) = (0, 0);
    }

    /// Notes that the value makes this distinction, and says whether to drop it.
    #[inline]
    pub fn drops(&mut self, distinction: Distinction) -> bool {
        self.met |= distinction as u8;
        self.dropped & distinction as u8 != 0
    }

    /// Moves on to the next set of distinctions, or gives the error of the exact reading.
    fn advance(&mut self, error: Error) -> Result<()> {
        let is_misfit = matches!(error.kind(), ErrorKind::Mismatch | ErrorKind::Custom);
        let exact_error = self.exact_error.take().filter(|_| self.dropped != 0).unwrap_or(error);
        match (self.dropped + 1..=self.met).find(|set| is_misfit && set & !self.met == 0) {
            Some(set) => (self.dropped, self.exact_error) = (set, Some(exact_error)),
            None => return Err(exact_error),
        }
        Ok(())
    }

    #[inline]
    pub fn integer(&mut self, scalar: Scalar) -> Scalar {
        let is_other = scalar.prim().is_integer() && scalar.prim() != Prim::U64;
        if is_other && self.drops(Distinction::Integers) {
            return scalar.convert(Prim::U64).or(scalar.convert(Prim::I64)).unwrap_or(scalar);
        }
        scalar
    }
}

impl<'de, S: Source<'de>> Reader<'_, 'de, S> {
    /// After `error`, prepares another attempt at the value at `place`, if that is a dynamic position
    /// with more ways to be offered. Values inside one are tried again only as its parts.
    pub(super) fn try_like_json(&mut self, place: Place<S::At>, error: Error) -> Result<()> {
        let mut behind = core::iter::successors(Some(&self.nodes[place.id]), |node| {
            matches!(node.kind, Kind::Option | Kind::Shared).then(|| &self.nodes[node.inner()])
        })
        .take(self.nodes.len());
        if place.depth.is_inside_dynamic() || !behind.any(|node| node.kind == Kind::Dynamic) {
            return Err(error);
        }
        self.like_json.advance(error)
    }

    /// Hands out a part of a compound, or the root.
    #[inline]
    pub(in crate::codec) fn part_input(&mut self, place: Place<S::At>) -> &mut dyn Input<'de> {
        if !place.depth.is_inside_dynamic() {
            self.like_json.reset();
        }
        self.input(place)
    }

    /// Whether the `content` of a dynamic `Some` is offered without it.
    pub(super) fn drops_some(&mut self, mut content: Place<S::At>) -> Result<bool> {
        if !self.like_json.drops(Distinction::Options) {
            return Ok(false);
        }
        loop {
            match self.find_behind(content, Want::Any, None)? {
                (Found::Some, inner) => content = inner,
                (Found::None | Found::Unit, _) => {
                    return Ok(self.like_json.drops(Distinction::Nulls));
                }
                _ => return Ok(true),
            }
        }
    }

    /// The text that stands for the key of a dynamic map, if that is a scalar and keys are strings.
    #[inline]
    pub(super) fn key_as_text(&mut self, key: Place<S::At>) -> Result<Option<String>> {
        if !key.depth.is_inside_dynamic() || !self.like_json.drops(Distinction::Keys) {
            return Ok(None);
        }
        let (Found::Prim(prim), key) = self.find_behind(key, Want::Any, None)? else {
            return Ok(None);
        };
        Ok(Some(self.source.scalar(key.at, key.id, prim)?.as_key()))
    }
}
