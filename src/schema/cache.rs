//! Keeps each type's schema for the life of the program. Looking one up takes no lock.

use super::{Schema, trace};
use crate::Result;
use crate::codec::Substitutes;
use std::any::TypeId;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A list that only grows, with one value per type.
pub(super) struct Chain<V>(OnceLock<Box<Link<V>>>);

struct Link<V> {
    key: TypeId,
    value: V,
    next: Chain<V>,
}

impl<V> Chain<V> {
    pub const fn new() -> Self {
        Chain(OnceLock::new())
    }

    #[inline]
    pub fn get(&self, key: TypeId) -> Option<&V> {
        let mut link = self.0.get()?;
        while link.key != key {
            link = link.next.0.get()?;
        }
        Some(&link.value)
    }

    /// Adds `value`, unless another thread was first.
    #[cold]
    pub fn insert(&self, key: TypeId, value: V) -> &V {
        let mut new = Some(Box::new(Link { key, value, next: Chain::new() }));
        let mut chain = self;
        loop {
            let link = chain.0.get_or_init(|| new.take().expect("a link is placed only once"));
            if link.key == key {
                return &link.value;
            }
            chain = &link.next;
        }
    }
}

/// What is known about one Rust type.
pub(crate) struct Traced {
    pub schema: Schema,
    pub verdicts: Substitutes,
    /// The sizes of the last two files, from which the next one's buffer is sized.
    sizes: [AtomicUsize; 2],
}

const BUCKETS: usize = 256;
static TYPES: [Chain<Traced>; BUCKETS] = [const { Chain::new() }; BUCKETS];

impl Traced {
    #[inline]
    pub fn of<'de, T: serde::Deserialize<'de>>() -> Result<&'static Traced> {
        let key = typeid::of::<T>();
        match bucket(key).get(key) {
            Some(traced) => Ok(traced),
            None => Self::add(key, trace::run::<T>),
        }
    }

    /// Traces outside any lock, because a `Deserialize` impl may call back into this crate.
    #[cold]
    fn add(key: TypeId, run: trace::Run) -> Result<&'static Traced> {
        let schema = trace::trace(key, run)?;
        let verdicts = Substitutes::new(&schema);
        Ok(bucket(key).insert(key, Traced { schema, verdicts, sizes: Default::default() }))
    }

    /// The smaller of the last two sizes, so that one large value does not burden the next.
    #[inline]
    pub fn likely_size(&self) -> usize {
        self.sizes[0].load(Relaxed).min(self.sizes[1].load(Relaxed))
    }

    #[inline]
    pub fn remember_size(&self, size: usize) {
        let last = self.sizes[0].load(Relaxed);
        // Threads that write values of one size leave the cache line alone.
        if last != size || self.sizes[1].load(Relaxed) != size {
            self.sizes[1].store(if last == 0 { size } else { last }, Relaxed);
            self.sizes[0].store(size, Relaxed);
        }
    }
}

#[inline]
fn bucket(key: TypeId) -> &'static Chain<Traced> {
    /// A `TypeId` is a hash already.
    struct PassThrough(u64);

    impl Hasher for PassThrough {
        #[inline]
        fn write(&mut self, bytes: &[u8]) {
            self.0 ^= bytes.first().copied().map_or(0, u64::from);
        }

        #[inline]
        fn finish(&self) -> u64 {
            self.0
        }
    }

    let mut hasher = PassThrough(0);
    key.hash(&mut hasher);
    &TYPES[hasher.finish() as usize % BUCKETS]
}
