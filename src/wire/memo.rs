//! For a reader whose file has types of its own, and which matches each to a node only once.

use crate::schema::Id;
use foldhash::HashMap;

/// Remembers something for each node and type of the file. Most types meet only one node.
pub(crate) struct Memo<T> {
    recent: Vec<Option<(Id, T)>>,
    earlier: HashMap<(Id, u32), T>,
}

impl<T: Copy> Memo<T> {
    /// The file's types are numbered up to `types`.
    pub fn new(types: usize) -> Self {
        Memo { recent: vec![None; types + 1], earlier: HashMap::default() }
    }

    #[inline]
    pub fn recent(&self, id: Id, ty: u32) -> Option<T> {
        self.recent[ty as usize].filter(|recent| recent.0 == id).map(|recent| recent.1)
    }

    pub fn get(&self, id: Id, ty: u32) -> Option<T> {
        self.recent(id, ty).or_else(|| self.earlier.get(&(id, ty)).copied())
    }

    pub fn insert(&mut self, id: Id, ty: u32, value: T) {
        if let Some((id, value)) = self.recent[ty as usize].replace((id, value)) {
            self.earlier.insert((id, ty), value);
        }
    }
}
