//! What the codec has worked out about one Rust type under one schema.

use super::general::ser::substitutes::Substitutes;
use super::hot::Plan;
use crate::base::TypeMap;
use crate::base::prelude::*;
use crate::schema::{Kind, Traceable, self_check};
use crate::{Result, Schema};
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The schema of one call, and its pairing with the call's type.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub schema: &'a Schema,
    pub(super) pairing: &'a Pairing,
}

pub(super) struct Pairing {
    /// Whether the schema is the one traced from the type, so that positions mean the same in both.
    pub is_own: bool,
    pub plan: Plan,
    /// `None` for a type like `Value`, which has no defaults to check a stand-in against.
    pub substitutes: Option<Substitutes>,
    /// Whether reading starts on the hot path.
    reads_hot: AtomicBool,
    /// The sizes of the last two files, from which the next one's buffer is sized.
    sizes: [AtomicUsize; 2],
}

/// Each type with its own schema, for the life of the program.
static OWN: TypeMap<(&Schema, Pairing)> = TypeMap::new();

/// What a schema that the caller gave keeps about one type.
enum Given {
    /// It equals the type's own.
    Own(Target<'static>),
    Other(Box<Pairing>),
}

impl<'a> Target<'a> {
    /// The type under the `given` schema, or else under its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn of(ty: Traceable<'_>, given: Option<&'a Schema>) -> Result<Self> {
        match given {
            Some(given) => Target::given(ty, given),
            None => match OWN.get(ty.id) {
                Some((schema, pairing)) => Ok(Target { schema, pairing }),
                None => Target::own(ty),
            },
        }
    }

    #[cold]
    fn own(ty: Traceable<'_>) -> Result<Target<'static>> {
        let (schema, pairing) = match OWN.get(ty.id) {
            Some(known) => known,
            None => {
                let schema = ty.schema()?;
                OWN.insert(ty.id, (schema, Pairing::new(schema, true, true)))
            }
        };
        Ok(Target { schema, pairing })
    }

    fn given(ty: Traceable<'_>, schema: &'a Schema) -> Result<Self> {
        let given = schema.derived(ty.id, |schema| {
            self_check()?;
            let own = ty.schema().ok();
            if own == Some(schema) {
                return Target::own(ty).map(Given::Own);
            }
            let is_dynamic = own.is_some_and(|own| own.nodes()[Schema::ROOT].kind == Kind::Dynamic);
            Ok(Given::Other(Box::new(Pairing::new(schema, false, !is_dynamic))))
        })?;
        Ok(match given {
            Given::Own(target) => *target,
            Given::Other(pairing) => Target { schema, pairing },
        })
    }
}

impl Pairing {
    fn new(schema: &Schema, is_own: bool, has_defaults: bool) -> Self {
        let substitutes = has_defaults.then(|| Substitutes::new(schema));
        Pairing {
            is_own,
            plan: Plan::new(schema, is_own),
            substitutes,
            reads_hot: has_defaults.into(),
            sizes: Default::default(),
        }
    }

    #[inline]
    pub fn reads_hot(&self) -> bool {
        self.reads_hot.load(Relaxed)
    }

    /// The general path has read what the hot one could not. If the schema is another type's, that
    /// is likely a field whose type has changed, and so true of every file.
    pub fn needed_general_path(&self) {
        if !self.is_own {
            self.reads_hot.store(false, Relaxed);
        }
    }

    /// The smaller of the last two sizes, so that one large value does not burden the next.
    #[inline]
    pub fn likely_size(&self) -> usize {
        self.sizes[0].load(Relaxed).min(self.sizes[1].load(Relaxed))
    }

    /// Learns from the size of a file.
    #[inline]
    pub fn note_size(&self, size: usize) {
        let last = self.sizes[0].load(Relaxed);
        // Threads that write values of one size leave the cache line alone.
        if last != size || self.sizes[1].load(Relaxed) != size {
            self.sizes[1].store(if last == 0 { size } else { last }, Relaxed);
            self.sizes[0].store(size, Relaxed);
        }
    }
}
