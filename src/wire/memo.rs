//! For a reader whose file has types of its own, and which matches each to a node only once.

use crate::schema::Id;
use foldhash::HashMap;

/// Remembers something for each node and type of the file. Most types meet only one node.
pub(crate) struct Memo<T> {
    /// The number of the file's first type.
    first: u32,
    recent: Vec<Option<(Id, T)>>,
    earlier: HashMap<(Id, u32), T>,
}

impl<T: Copy> Memo<T> {
    /// `own` has the numbers of the file's types. Those of other files are lower, and may be many.
    pub fn new(own: std::ops::Range<u32>) -> Self {
        Memo { first: own.start, recent: vec![None; own.len()], earlier: HashMap::default() }
    }

    #[inline]
    pub fn recent(&self, id: Id, ty: u32) -> Option<T> {
        self.recent
            .get(ty.wrapping_sub(self.first) as usize)?
            .filter(|recent| recent.0 == id)
            .map(|recent| recent.1)
    }

    pub fn get(&self, id: Id, ty: u32) -> Option<T> {
        self.recent(id, ty).or_else(|| self.earlier.get(&(id, ty)).copied())
    }

    pub fn insert(&mut self, id: Id, ty: u32, value: T) {
        let displaced = match self.recent.get_mut(ty.wrapping_sub(self.first) as usize) {
            Some(recent) => recent.replace((id, value)),
            None => Some((id, value)),
        };
        if let Some((id, value)) = displaced {
            self.earlier.insert((id, ty), value);
        }
    }
}
