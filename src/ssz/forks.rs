//! Finds the variant of a transparent enum. Neither bytes nor JSON store it, so each is tried.
//!
//! Such an enum has one variant for each of Ethereum's forks, so other files call it a *fork*.

use super::de::{Reader, Scope};
use super::layout::NodeLayout;
use crate::base::prelude::*;
use crate::schema::{Id, Node};
use crate::wire::Depth;
use crate::{Error, ErrorCode, ErrorKind, Result};

/// What came of trying each variant. Both lists have the variants' indices, in order.
pub(super) struct Trials<T> {
    pub fits: Vec<(usize, T)>,
    pub misfits: Vec<(usize, Error)>,
}

impl<T> Trials<T> {
    /// Calls `attempt` with the payload of each variant.
    ///
    /// Passing a limit says nothing about the fit, so it ends the trials. So does an error with the
    /// code `fatal`.
    pub fn run(
        node: &Node,
        fatal: Option<ErrorCode>,
        mut attempt: impl FnMut(Id) -> Result<T>,
    ) -> Result<Self> {
        let mut trials = Trials { fits: Vec::new(), misfits: Vec::new() };
        for (index, part) in node.parts.iter().enumerate() {
            match attempt(part.node) {
                Ok(outcome) => trials.fits.push((index, outcome)),
                Err(error) if error.kind() == ErrorKind::Limit || Some(error.code()) == fatal => {
                    return Err(error);
                }
                Err(error) => trials.misfits.push((index, error)),
            }
        }
        Ok(trials)
    }

    /// The variant that fits, given that at least one does.
    pub fn only_fit(&self, node: &Node, shape: &NodeLayout) -> Result<usize> {
        match self.fits[..] {
            [(index, _)] => Ok(index),
            _ => Err(self.ambiguous(node, shape)),
        }
    }

    #[cold]
    pub fn ambiguous(&self, node: &Node, shape: &NodeLayout) -> Error {
        let names: Vec<String> =
            self.fits.iter().map(|(index, _)| format!("`{}`", node.parts[*index].name)).collect();
        let fault = Error::mismatch(format_args!(
            "the value fits several variants of {}: {}",
            node.describe(),
            names.join(", ")
        ));
        needing_variant(fault, node, shape)
    }
}

/// Adds the way to settle the variant of the transparent enum `node`.
pub(super) fn needing_variant(fault: Error, node: &Node, shape: &NodeLayout) -> Error {
    let Some(name) = &shape.lacked_variant else {
        return fault.cured_by(ErrorCode::AmbiguousVariant, "choose one with `Options::variant`");
    };
    let advice = format!(
        "and {} has no variant `{name}`; put `#[serde(alias = {name:?})]` on the one that serves that fork",
        node.describe()
    );
    fault.advising(&advice).with_code(ErrorCode::AmbiguousVariant)
}

impl Reader<'_, '_> {
    /// Tries the bytes as each variant of a transparent enum. At least one fits.
    pub(super) fn fitting(&mut self, scope: Scope, id: Id, depth: Depth) -> Result<Trials<()>> {
        let node = &self.nodes[id];
        let trials = Trials::run(node, None, |payload| {
            // Nested enums multiply the attempts.
            self.meter.charge(scope.len() / 8)?;
            self.check(self.sized(scope, payload)?, payload, depth)
        })?;
        if !trials.fits.is_empty() {
            return Ok(trials);
        }
        let name = node.describe();
        let Some((index, furthest)) = trials.misfits.into_iter().max_by_key(|miss| miss.1.offset())
        else {
            return Err(Error::invalid(scope.start(), format_args!("{name} has no variants")));
        };
        let nearest = node.in_part(index, furthest);
        let (path, why) = (nearest.path(), nearest.message());
        Err(Error::invalid(
            nearest.offset().unwrap_or(scope.start()),
            format_args!("the bytes fit no variant of {name}; the nearest is {path}: {why}"),
        ))
    }

    /// The one variant of a transparent enum that the bytes fit.
    pub(super) fn infer(&mut self, scope: Scope, id: Id) -> Result<usize> {
        let trials = self.fitting(scope, id, Depth::default())?;
        trials.only_fit(&self.nodes[id], &self.shapes[id]).map_err(|error| error.at(scope.start()))
    }
}
