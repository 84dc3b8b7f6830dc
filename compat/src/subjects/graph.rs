//! Graphs of `Shared` and `Weak` pointers, which may have cycles and targets that nothing owns.

use crate::Subject;
use polywire::{Shared, Weak};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::fmt::{self, Debug};

/// Numbered vertices, of which the first few are the roots of the value. A cycle is never freed.
pub struct Graph {
    vertices: Vec<Shared<Vertex>>,
}

#[derive(Serialize, Deserialize)]
struct Vertex {
    id: u8,
    label: Option<Shared<String>>,
    link: RefCell<Weak<Vertex>>,
    edges: RefCell<Vec<Shared<Vertex>>>,
}

/// Shows only the neighbours, as the whole may be endless.
impl Debug for Vertex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edges: Vec<u8> = self.edges.borrow().iter().map(|to| to.id).collect();
        (self.id, &self.label, self.link.borrow().upgrade().map(|to| to.id), edges).fmt(f)
    }
}

impl Graph {
    /// Vertices without edges. Two in three share a label.
    pub fn new(vertices: usize) -> Self {
        let label = Shared::new("label".to_owned());
        let vertex = |id: usize| Vertex {
            id: id as u8,
            label: (id % 3 < 2).then(|| label.clone()),
            link: RefCell::default(),
            edges: RefCell::default(),
        };
        Graph { vertices: (0..vertices).map(vertex).map(Shared::new).collect() }
    }

    /// Adds a `Shared` pointer.
    pub fn own(&self, from: usize, to: usize) {
        self.vertices[from].edges.borrow_mut().push(self.vertices[to].clone());
    }

    /// Sets the one `Weak` pointer of `from`.
    pub fn link(&self, from: usize, to: usize) {
        self.vertices[from].link.replace(Shared::downgrade(&self.vertices[to]));
    }

    /// The list of the first `count` vertices.
    pub fn roots(&self, count: usize) -> Box<dyn Subject> {
        Box::new(self.vertices[..count].to_vec())
    }
}
