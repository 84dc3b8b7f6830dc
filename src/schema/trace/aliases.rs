//! Sorts serde's lists of fields and variants, which hold aliases too, into one group per member.

use super::key::Key;
use super::pass::Step;
use super::probe::Probe;
use super::{Tracer, join};
use crate::base::prelude::*;
use crate::schema::annotation;
use alloc::rc::Rc;

impl Tracer<'_> {
    /// The names of each member, and whether the visitor also knows members by their index.
    ///
    /// Names that give the same discriminant are one member. That is trusted only if index i gives
    /// group i, since a key need not be an enum at all.
    pub(super) fn groups(
        &self,
        route: &[Step],
        names: &[&'static str],
    ) -> (Vec<Vec<&'static str>>, bool) {
        let identify = |key| self.ask(&join(route, Step::Identify(key))).member;
        let mut groups: Vec<(Option<u64>, Vec<&'static str>)> = Vec::new();
        for &name in names {
            let member = identify(Key::Name(name));
            match groups.last_mut() {
                Some((last, group)) if *last == member => group.push(name),
                _ => groups.push((member, vec![name])),
            }
        }
        let by_index = |index: usize| identify(Key::Index(index as u32));
        let trusted = groups
            .iter()
            .enumerate()
            .all(|(index, (member, _))| member.is_some() && by_index(index) == *member)
            && (groups.len() != 1 || names.len() == 1 || by_index(1) != groups[0].0);
        if trusted {
            (groups.into_iter().map(|(_, group)| group).collect(), true)
        } else {
            (names.iter().map(|&name| vec![name]).collect(), false)
        }
    }

    /// Whether the key of a derived struct fails for a name that is not a field's.
    pub(super) fn refuses_unknown_name(&self, route: &[Step]) -> bool {
        self.ask(&join(route, Step::Identify(Key::Name(annotation::PREFIX)))).member.is_none()
    }

    /// Offers a field twice, for `duplicate_field` to name it.
    pub(super) fn put_real_name_first(&self, route: &[Step], group: &mut [&'static str]) {
        if group.len() > 1 {
            let probe = Rc::new(Probe::default());
            let finding =
                self.ask_probing(&join(route, Step::Twice(group[0], probe.clone())), &probe);
            let real = finding.and_then(|finding| finding.duplicate);
            if let Some(real) = group.iter().position(|&name| Some(name) == real) {
                group[..=real].rotate_right(1);
            }
        }
    }
}
