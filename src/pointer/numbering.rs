//! Gives each object that a writer meets a number.

use crate::base::HashMap;
use crate::base::prelude::*;
use crate::schema::Id;

/// Numbers the objects of one value from 0, as they are first met.
#[derive(Default)]
pub(crate) struct Numbering(Option<Box<Numbers>>);

#[derive(Default)]
struct Numbers {
    by_identity: HashMap<u64, usize>,
    objects: Vec<Object>,
}

struct Object {
    identity: Option<u64>,
    /// The node of the `Weak` that came first, until a `Shared` owns the object.
    wanted_by: Option<Id>,
}

impl Numbering {
    /// An object without an identity is new each time.
    pub fn shared(&mut self, identity: Option<u64>) -> usize {
        let (number, object) = self.number(identity, None);
        object.wanted_by = None;
        number
    }

    pub fn weak(&mut self, identity: u64, node: Id) -> usize {
        self.number(Some(identity), Some(node)).0
    }

    fn number(&mut self, identity: Option<u64>, wanted_by: Option<Id>) -> (usize, &mut Object) {
        let numbers = self.0.get_or_insert_default();
        let next = numbers.objects.len();
        let number =
            identity.map_or(next, |identity| *numbers.by_identity.entry(identity).or_insert(next));
        if number == next {
            numbers.objects.push(Object { identity, wanted_by });
        }
        (number, &mut numbers.objects[number])
    }

    pub fn identity(&self, number: usize) -> Option<u64> {
        self.0.as_ref()?.objects.get(number)?.identity
    }

    /// The node of a `Weak` whose target no `Shared` owns.
    #[inline]
    pub fn orphan(&self) -> Option<Id> {
        self.0.as_ref()?.objects.iter().find_map(|object| object.wanted_by)
    }
}
