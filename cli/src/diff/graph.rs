//! Compares files object by object, where JSON cannot show them: they have cycles, nest very deep,
//! or are Icepack without a schema.

use super::{Report, append, by_name};
use crate::terminal;
use std::io;

/// Gives the value at a path, where a schema knows more than a leaf's text says.
pub(super) type Typed = Box<dyn Fn(&str) -> Option<String>>;

#[derive(Default)]
pub struct Graph {
    pub(super) objects: Vec<Object>,
    /// The objects that paths start at, each with its first step.
    pub(super) roots: Vec<(String, usize)>,
    /// What calls an object that no known reference leads to, if that can be in use.
    pub(super) table: Option<&'static str>,
    pub(super) typed: Option<Typed>,
    /// For the user, if anything differs.
    pub(super) remark: Option<&'static str>,
}

#[derive(Default)]
pub(super) struct Object {
    pub ty: String,
    /// By their paths in the object.
    pub leaves: Vec<(String, Leaf)>,
}

pub(super) struct Leaf {
    pub text: String,
    pub target: Option<usize>,
}

impl Graph {
    fn unreached(&self) -> Vec<bool> {
        let mut is_unreached = vec![true; self.objects.len()];
        let mut pending: Vec<usize> = self.roots.iter().map(|root| root.1).collect();
        while let Some(object) = pending.pop() {
            if std::mem::take(&mut is_unreached[object]) {
                pending.extend(self.objects[object].leaves.iter().filter_map(|leaf| leaf.1.target));
            }
        }
        is_unreached
    }

    /// A reference is shown as its target if that is one value, or else as the target's type.
    fn show(&self, leaf: &Leaf, path: &str) -> String {
        let text = match leaf.target.map(|target| &self.objects[target]) {
            Some(Object { ty, leaves }) => match &leaves[..] {
                [(step, Leaf { text, target: None })] if step.is_empty() => text.clone(),
                _ => format!("<{ty}>"),
            },
            None => self
                .typed
                .as_ref()
                .and_then(|typed| typed(path))
                .unwrap_or_else(|| leaf.text.clone()),
        };
        terminal::plain(&text)
    }
}

struct Comparison<'a> {
    sides: [&'a Graph; 2],
    /// A forest over the objects of both sides. Two objects in one tree have been compared, if only
    /// by way of others, so that cycles of any lengths take linear time.
    parents: Vec<usize>,
    /// Pairs of objects, each with the index of the pair that led to it, and the step from there.
    pairs: Vec<([usize; 2], Option<usize>, &'a str)>,
}

pub fn graphs(old: &Graph, new: &Graph, report: &mut Report<'_>) -> io::Result<()> {
    let roots = |graph: &Graph| -> Vec<(String, Leaf)> {
        graph.roots.iter().map(|(step, root)| (step.clone(), Leaf::to(*root))).collect()
    };
    let [mut old_roots, mut new_roots] = [old, new].map(roots);
    // Objects whose references may be numbers pair up by their ids.
    if let Some(table) = old.table {
        let unreached = [old, new].map(Graph::unreached);
        for object in 1..old.objects.len().max(new.objects.len()) {
            if unreached.iter().any(|side| side.get(object) == Some(&true)) {
                for (side, roots) in [(old, &mut old_roots), (new, &mut new_roots)] {
                    let root = (format!("{table}[{object}]"), Leaf::to(object));
                    roots.extend((object < side.objects.len()).then_some(root));
                }
            }
        }
    }
    let parents = (0..old.objects.len() + new.objects.len()).collect();
    let mut comparison = Comparison { sides: [old, new], parents, pairs: Vec::new() };
    let mut next = 0;
    for (step, sides) in by_name(named(&old_roots), named(&new_roots)) {
        comparison.leaves(sides, None, step, report)?;
        while let Some(&([a, b], ..)) = comparison.pairs.get(next) {
            for (step, sides) in
                by_name(named(&old.objects[a].leaves), named(&new.objects[b].leaves))
            {
                comparison.leaves(sides, Some(next), step, report)?;
            }
            next += 1;
        }
    }
    old.remark.filter(|_| report.has_lines).inspect(|remark| terminal::note(remark));
    Ok(())
}

fn named(leaves: &[(String, Leaf)]) -> impl Iterator<Item = (&str, &Leaf)> {
    leaves.iter().map(|(step, leaf)| (&**step, leaf))
}

impl Leaf {
    pub fn to(target: usize) -> Leaf {
        Leaf { text: String::new(), target: Some(target) }
    }

    pub fn of(text: impl ToString) -> Leaf {
        Leaf { text: text.to_string(), target: None }
    }
}

impl<'a> Comparison<'a> {
    fn leaves(
        &mut self,
        sides: [Option<&Leaf>; 2],
        owner: Option<usize>,
        step: &'a str,
        report: &mut Report<'_>,
    ) -> io::Result<()> {
        if let [Some(old), Some(new)] = sides {
            let ty = |side: usize, object: usize| &self.sides[side].objects[object].ty;
            match old.target.zip(new.target) {
                Some((a, b)) if ty(0, a) == ty(1, b) => {
                    if self.join(a, b) {
                        self.pairs.push(([a, b], owner, step));
                    }
                    return Ok(());
                }
                None if old.text == new.text && !old.text.is_empty() => return Ok(()),
                _ => {}
            }
        }
        let (mut steps, mut owner) = (vec![step], owner);
        while let Some((_, before, step)) = owner.map(|pair| self.pairs[pair]) {
            steps.push(step);
            owner = before;
        }
        let mut path = String::new();
        steps.into_iter().rev().for_each(|step| append(&mut path, step));
        let shown = [0, 1].map(|side| sides[side].map(|leaf| self.sides[side].show(leaf, &path)));
        report.within(&path, |report| {
            report.line(shown, |sink, text| sink.write_all(text.as_bytes()))
        })
    }

    /// Gives whether the two were apart.
    fn join(&mut self, old: usize, new: usize) -> bool {
        let [old, new] = [old, self.sides[0].objects.len() + new].map(|mut at| {
            while self.parents[at] != at {
                self.parents[at] = self.parents[self.parents[at]];
                at = self.parents[at];
            }
            at
        });
        self.parents[old] = new;
        old != new
    }
}
