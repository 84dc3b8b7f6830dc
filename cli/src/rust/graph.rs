//! A depth-first search that does not recurse, because a schema from a file can be very deep.

use std::collections::HashSet;

pub struct Search {
    /// Every node, each after its successors, apart from those behind a back edge.
    pub order: Vec<usize>,
    /// At least one edge of every cycle.
    pub back_edges: HashSet<(usize, usize)>,
}

pub fn search(successors: &[Vec<usize>]) -> Search {
    let mut search = Search { order: Vec::new(), back_edges: HashSet::new() };
    let (mut seen, mut done) = (vec![false; successors.len()], vec![false; successors.len()]);
    let mut path: Vec<(usize, usize)> = Vec::new();
    for start in 0..successors.len() {
        if !std::mem::replace(&mut seen[start], true) {
            path.push((start, 0));
        }
        while let Some((id, index)) = path.pop() {
            let Some(&next) = successors[id].get(index) else {
                done[id] = true;
                search.order.push(id);
                continue;
            };
            path.push((id, index + 1));
            if !std::mem::replace(&mut seen[next], true) {
                path.push((next, 0));
            } else if !done[next] {
                search.back_edges.insert((id, next));
            }
        }
    }
    search
}
