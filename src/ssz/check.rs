//! Checks bytes against a schema without a Rust type, and so finds the variant of a transparent enum.

use super::class::Class;
use super::de::{Reader, Scope};
use crate::base::Stack;
use crate::schema::{Id, Kind};
use crate::wire::{Depth, Source, Variant};
use crate::{Error, ErrorKind, Result};

impl Reader<'_, '_> {
    /// Applies every rule to the value in `scope`. Within it, a transparent enum may fit several variants.
    pub(super) fn check(&mut self, scope: Scope, id: Id, depth: Depth) -> Result<()> {
        if self.shapes[id].unchecked {
            return Ok(());
        }
        let checked = Stack::with_room(0, || self.check_here(scope, id, depth));
        checked.map_err(|error| error.at(scope.start()))
    }

    fn check_here(&mut self, scope: Scope, id: Id, depth: Depth) -> Result<()> {
        let (node, shape) = (&self.nodes[id], &self.shapes[id]);
        let place = depth.enter(scope, id, self.nodes, self.limits)?;
        match node.kind {
            Kind::Unit => Ok(()),
            Kind::Prim(prim) => self.scalar(scope, id, prim).map(drop),
            Kind::String => self.text(scope, id).map(drop),
            Kind::Bytes => self.bytes(scope, id).map(drop),
            Kind::Option | Kind::Weak => self
                .option(scope, id)?
                .map_or(Ok(()), |content| self.check(content, node.inner(), place.depth)),
            Kind::Shared => self
                .shared(scope, id)
                .and_then(|(_, target)| self.check(target, node.inner(), place.depth)),
            Kind::Enum
                if shape.class == Class::Transparent
                    && !self.keep_fork_selectors
                    && shape.variant.is_none() =>
            {
                self.fitting(scope, id, place.depth).map(drop)
            }
            Kind::Enum | Kind::Dynamic => {
                let (Variant::Known(choice), payload) = self.variant(scope, id)? else {
                    unreachable!("SSZ has no names")
                };
                let depth = place.variant_depth(choice.index, self.nodes, self.limits)?;
                self.check(payload, node.parts[choice.index].node, depth)
                    .map_err(|error| node.in_part(choice.index, error))
            }
            Kind::Seq | Kind::Array(_) | Kind::Tuple | Kind::Struct | Kind::Map => {
                let mut open = self.open(scope, id)?;
                if node.child(open.len).is_some_and(|item| self.shapes[item].unchecked) {
                    return Ok(());
                }
                for (index, child) in
                    (0..open.len).map_while(|index| Some((index, node.child(index)?)))
                {
                    let part = self.part(&mut open, index);
                    part.and_then(|part| {
                        part.map_or(Ok(()), |part| self.check(part, child, place.depth))
                    })
                    .map_err(|error| node.in_part(index, error))?;
                }
                Ok(())
            }
        }
    }

    /// The variants of a transparent enum that the bytes fit. There is at least one.
    pub(super) fn fitting(&mut self, scope: Scope, id: Id, depth: Depth) -> Result<Vec<usize>> {
        let node = &self.nodes[id];
        let mut fits: Vec<usize> = Vec::new();
        let mut furthest: Option<Error> = None;
        for (index, part) in node.parts.iter().enumerate() {
            // Nested enums multiply the attempts.
            self.meter.charge(scope.len() / 8)?;
            match self.sized(scope, part.node).and_then(|scope| self.check(scope, part.node, depth))
            {
                Ok(()) => fits.push(index),
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                Err(error)
                    if furthest.as_ref().is_some_and(|other| other.offset() > error.offset()) => {}
                Err(error) => furthest = Some(node.in_part(index, error)),
            }
        }
        match furthest {
            _ if !fits.is_empty() => Ok(fits),
            Some(error) => Err(Error::invalid(
                error.offset().unwrap_or(scope.start()),
                format_args!(
                    "the bytes fit no variant of {}; the nearest is {}: {}",
                    node.describe(),
                    error.path(),
                    error.message()
                ),
            )),
            None => Err(Error::invalid(
                scope.start(),
                format_args!("{} has no variants", node.describe()),
            )),
        }
    }

    /// The one variant of a transparent enum that the bytes fit.
    pub(super) fn infer(&mut self, scope: Scope, id: Id) -> Result<usize> {
        match self.fitting(scope, id, Depth::default())?[..] {
            [index] => Ok(index),
            ref several => Err(ambiguous(&self.nodes[id], several).at(scope.start())),
        }
    }
}

const SEVERAL: &str = "the value fits several variants";

pub(super) fn is_ambiguous(error: &Error) -> bool {
    error.message().starts_with(SEVERAL)
}

pub(super) fn ambiguous(node: &crate::schema::Node, variants: &[usize]) -> Error {
    let names: Vec<String> =
        variants.iter().map(|&index| format!("`{}`", node.parts[index].name)).collect();
    Error::mismatch(format_args!(
        "{SEVERAL} of {}: {}; choose one with `Options::variant`",
        node.describe(),
        names.join(", ")
    ))
}
