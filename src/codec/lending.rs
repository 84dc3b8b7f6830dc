//! Lets a type read bytes that live shorter than it may borrow for.
//!
//! To read back what it has written, the library needs the type's `Deserialize<'de>`, and `'de` is
//! the caller's choice. So text reaches the type as a copy, or from memory that is never freed.

use crate::Result;
use crate::base::{HashSet, Lock, Prim, Reference, Scalar};
use crate::schema::{Id, Tag};
use crate::wire::{Source, Variant, Want};
use core::cell::Cell;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The most that is leaked for one type, in the life of the program.
const MAX_LEAKED: usize = 64 << 10;
/// What a leak costs beside its bytes.
const OVERHEAD: usize = 48;
/// What a type gets to borrow in place of any text, once no more may be leaked.
const FILLER: &str = "polywire";

/// The texts that one type has been lent.
#[derive(Default)]
pub(super) struct LeakedStrings {
    /// The texts, and the bytes that they count for against [`MAX_LEAKED`].
    leaked: Lock<(HashSet<&'static [u8]>, usize)>,
    is_needed: AtomicBool,
}

impl LeakedStrings {
    /// Whether the type has ever been seen to borrow. `now` says that it just has, which is remembered.
    pub fn is_needed(&self, now: bool) -> bool {
        self.is_needed.fetch_or(now, Relaxed) || now
    }

    fn lend(&self, bytes: &[u8]) -> Option<&'static [u8]> {
        let (leaked, size) = &mut *self.leaked.write();
        if let Some(known) = leaked.get(bytes) {
            return Some(known);
        }
        *size = Some(*size + bytes.len() + OVERHEAD).filter(|&size| size <= MAX_LEAKED)?;
        let new = bytes.to_vec().leak();
        leaked.insert(new);
        Some(new)
    }
}

/// How what lies in the input, which lives for `'i`, reaches a type that may keep it for `'de`.
#[derive(Clone, Copy)]
pub(super) enum Loan<'s, 'i, 'de> {
    /// The two lifetimes are one, as these functions show.
    Direct(fn(&'i str) -> &'de str, fn(&'i [u8]) -> &'de [u8]),
    Copied,
    /// Sets the flag if it has to lend the [`FILLER`].
    Leaked(&'s LeakedStrings, &'s Cell<bool>),
}

/// A source with a [`Loan`]. Lifetimes cost no code, so one reader serves for all three.
pub(crate) struct Lending<'s, 'i, 'de, S> {
    pub(super) source: S,
    pub(super) loan: Loan<'s, 'i, 'de>,
}

impl<'de, S> Lending<'_, 'de, 'de, S> {
    #[inline]
    pub(super) fn direct(source: S) -> Self {
        Lending { source, loan: Loan::Direct(core::convert::identity, core::convert::identity) }
    }
}

fn leak(leaked: &LeakedStrings, is_filled: &Cell<bool>, bytes: &[u8]) -> &'static [u8] {
    leaked.lend(bytes).unwrap_or_else(|| {
        is_filled.set(true);
        FILLER.as_bytes()
    })
}

macro_rules! forward {
    ($($method:ident($($arg:ident: $ty:ty),*) -> $ok:ty;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method(&mut self, $($arg: $ty),*) -> Result<$ok> {
            self.source.$method($($arg),*)
        }
    )*};
}

impl<'s, 'i: 's, 'de, S: Source<'i>> Source<'de> for Lending<'s, 'i, 'de, S> {
    type At = S::At;
    type Open = S::Open;

    const OMITS: bool = S::OMITS;
    const IDENTITY: bool = S::IDENTITY;
    const PACKED: bool = S::PACKED;

    #[inline]
    fn text(&mut self, at: S::At, id: Id) -> Result<Reference<'de, '_, str>> {
        Ok(match (self.source.text(at, id)?, self.loan) {
            (Reference::Input(text), Loan::Direct(lend, _)) => Reference::Input(lend(text)),
            (Reference::Input(text), Loan::Leaked(leaked, is_filled)) => {
                let leaked = leak(leaked, is_filled, text.as_bytes());
                Reference::Input(str::from_utf8(leaked).unwrap_or(FILLER))
            }
            (Reference::Input(text), Loan::Copied) => Reference::Buffer(text),
            (Reference::Buffer(text), _) => Reference::Buffer(text),
        })
    }

    fn bytes(&mut self, at: S::At, id: Id) -> Result<Reference<'de, '_, [u8]>> {
        Ok(match (self.source.bytes(at, id)?, self.loan) {
            (Reference::Input(bytes), Loan::Direct(_, lend)) => Reference::Input(lend(bytes)),
            (Reference::Input(bytes), Loan::Leaked(leaked, is_filled)) => {
                Reference::Input(leak(leaked, is_filled, bytes))
            }
            (Reference::Input(bytes), Loan::Copied) => Reference::Buffer(bytes),
            (Reference::Buffer(bytes), _) => Reference::Buffer(bytes),
        })
    }

    fn run(&mut self, open: &S::Open, size: usize) -> Option<&'de [u8]> {
        let Loan::Direct(_, lend) = self.loan else { return None };
        self.source.run(open, size).map(lend)
    }

    #[inline]
    fn offset(&self, at: S::At) -> usize {
        self.source.offset(at)
    }

    fn advise_on_depth(&self, error: crate::Error) -> crate::Error {
        self.source.advise_on_depth(error)
    }

    #[inline]
    fn len(&self, open: &S::Open) -> Option<usize> {
        self.source.len(open)
    }

    forward! {
        root() -> S::At;
        unit(at: S::At, id: Id) -> ();
        scalar(at: S::At, id: Id, prim: Prim) -> Scalar;
        option(at: S::At, id: Id) -> Option<S::At>;
        variant(at: S::At, id: Id) -> (Variant, S::At);
        dynamic(at: S::At, id: Id, want: Want) -> (Tag, S::At);
        open(at: S::At, id: Id) -> S::Open;
        part(open: &mut S::Open, index: usize) -> Option<S::At>;
        open_items(at: S::At, id: Id) -> S::Open;
        item_at(open: &mut S::Open, index: usize) -> Option<S::At>;
        open_fields(at: S::At, id: Id) -> S::Open;
        field_at(open: &mut S::Open, index: usize) -> Option<S::At>;
        entry(open: &mut S::Open, index: usize, entry: Id) -> Option<[S::At; 2]>;
        shared(at: S::At, id: Id) -> (Option<u64>, S::At);
        weak(at: S::At, id: Id) -> Option<(Option<u64>, S::At)>;
    }
}
