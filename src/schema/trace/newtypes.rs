//! Folds newtypes into their content, as a schema has no node for them.

use crate::base::prelude::*;
use crate::schema::{Annotation, Form, Id, Kind, Node};

/// A node, or a newtype that is yet to be folded into its content.
pub(super) enum Traced {
    Node(Node),
    Newtype { content: Id, alias: &'static str, annotation: Option<Annotation> },
}

/// Replaces each newtype by its content, or by a copy of that with the newtype's name and annotations.
pub(super) fn fold_newtypes(traced: &[Traced], root: Id) -> (Vec<Node>, Id) {
    let mut nodes = Vec::with_capacity(traced.len());
    let mut targets = Vec::with_capacity(traced.len());
    for start in 0..traced.len() {
        let (mut id, mut outermost, mut annotations) = (start, "", Vec::new());
        let mut steps = 0..traced.len();
        let mut node = loop {
            match &traced[id] {
                Traced::Node(node) => break node.clone(),
                // Newtypes around nothing but themselves have no value.
                Traced::Newtype { .. } if steps.next().is_none() => {
                    break Node::leaf(Kind::Enum).named(outermost);
                }
                Traced::Newtype { content, alias, annotation } => {
                    outermost = if outermost.is_empty() { alias } else { outermost };
                    annotations.extend(annotation.clone());
                    id = *content;
                }
            }
        };
        let takes_alias =
            !outermost.is_empty() && node.name.is_empty() && node.kind != Kind::Dynamic;
        let is_copy = takes_alias || !annotations.is_empty() || steps.is_empty();
        if takes_alias {
            node.alias = outermost.into();
        }
        node.annotations.extend(annotations.into_iter().rev());
        targets.push(if is_copy { start } else { id });
        nodes.push(node);
    }
    for part in nodes.iter_mut().flat_map(|node| &mut node.parts) {
        part.node = targets[part.node];
    }
    // A struct variant whose visitor takes only a sequence has a tuple as its payload.
    let kinds: Vec<Kind> = nodes.iter().map(|node| node.kind).collect();
    for part in nodes.iter_mut().flat_map(|node| &mut node.parts) {
        part.form = match (part.form, kinds[part.node]) {
            (Form::Struct, Kind::Tuple) => Form::Tuple,
            (Form::Unit, Kind::Unit)
            | (Form::Tuple, Kind::Tuple)
            | (Form::Struct, Kind::Struct) => part.form,
            _ => Form::Newtype,
        };
    }
    (nodes, targets[root])
}
