//! Values kept by type, for as long as their holder lives. Looking one up takes no lock.

use crate::base::OnceLock;
use crate::base::prelude::*;
use core::any::TypeId;
use core::hash::{Hash, Hasher};

/// A list that only grows, with one value per type.
pub(crate) struct TypeList<V>(OnceLock<Box<Link<V>>>);

struct Link<V> {
    key: TypeId,
    value: V,
    next: TypeList<V>,
}

impl<V> TypeList<V> {
    pub const fn new() -> Self {
        TypeList(OnceLock::new())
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
        let mut new = Some(Box::new(Link { key, value, next: TypeList::new() }));
        let mut list = self;
        loop {
            let link = list.0.get_or_init(|| new.take().expect("a link is placed only once"));
            if link.key == key {
                return &link.value;
            }
            list = &link.next;
        }
    }
}

const BUCKETS: usize = 256;

/// As a [`TypeList`], for all the types of a program.
pub(crate) struct TypeMap<V>([TypeList<V>; BUCKETS]);

impl<V> TypeMap<V> {
    pub const fn new() -> Self {
        TypeMap([const { TypeList::new() }; BUCKETS])
    }

    #[inline]
    pub fn get(&self, key: TypeId) -> Option<&V> {
        self.bucket(key).get(key)
    }

    /// Adds `value`, unless another thread was first.
    pub fn insert(&self, key: TypeId, value: V) -> &V {
        self.bucket(key).insert(key, value)
    }

    #[inline]
    fn bucket(&self, key: TypeId) -> &TypeList<V> {
        let mut hasher = FirstByte(0);
        key.hash(&mut hasher);
        &self.0[hasher.finish() as usize % BUCKETS]
    }
}

/// A `TypeId` is a hash already, so one byte of it picks a bucket, and does so at compile time.
struct FirstByte(u8);

impl Hasher for FirstByte {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0 ^= bytes.first().copied().unwrap_or(0);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.into()
    }
}
