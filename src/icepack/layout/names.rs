//! Finds the fields and the variants of a node by what a file has for them, without a search.

use super::Outline;
use crate::icepack::name;
use crate::schema::{Kind, Node};
use foldhash::HashMap;

/// For each C# member name, the fields of one node that may be read from it.
#[derive(Clone, Default)]
pub(in crate::icepack) struct FieldNames(HashMap<Box<str>, Vec<Claim>>);

#[derive(Clone)]
pub(in crate::icepack) struct Claim {
    pub part: usize,
    /// Of several slots, a field takes the one whose claim has the lowest rank.
    pub rank: usize,
    /// For a name such as `Root.secret`: the class `Root`, and whether the claim holds in that
    /// class (for the member `secret`) or in all others (for a member with a dot in its name).
    class: Option<(Box<str>, bool)>,
}

impl FieldNames {
    /// `respelled` has the names that fields are written under, which come before serde's own.
    pub(super) fn new(node: &Node, respelled: &[(usize, String)]) -> Self {
        let mut names = FieldNames::default();
        if node.kind != Kind::Struct {
            for part in 0..node.parts.len() {
                // A field cannot have the name of its class, and then gets a `_`.
                names.add(&name::item(part), part, 0);
                names.add(&(name::item(part) + "_"), part, 1);
            }
            return names;
        }
        let written = respelled.iter().map(|(part, name)| (*part, &**name));
        let parts = node.parts.iter().enumerate();
        let own = parts.flat_map(|(index, part)| part.names().map(move |name| (index, name)));
        for (rank, (part, name)) in written.chain(own).enumerate() {
            names.add(name, part, rank);
        }
        names
    }

    fn add(&mut self, wanted: &str, part: usize, rank: usize) {
        let mut claim = |member: &str, class| {
            self.0.entry(name::member(member).into()).or_default().push(Claim {
                part,
                rank,
                class,
            });
        };
        match wanted.split_once('.') {
            Some((class, member)) => {
                claim(member, Some((class.into(), true)));
                claim(wanted, Some((class.into(), false)));
            }
            None => claim(wanted, None),
        }
    }

    /// The claims to the field `member` of the class whose plain name is `plain`.
    pub fn claims(&self, plain: &str, member: &str) -> impl Iterator<Item = &Claim> {
        self.0.get(member).into_iter().flatten().filter(move |claim| match &claim.class {
            Some((class, is_inside)) => name::ends_in(plain, class) == *is_inside,
            None => true,
        })
    }
}

/// The variants of one enum. Of several with one key, each map has the first.
#[derive(Clone, Default)]
pub(in crate::icepack) struct VariantIndex {
    /// Places in [`Outline::variants`], by the plain name of the type.
    pub by_plain: HashMap<String, usize>,
    /// The same for the variants with a class of their own, by its last segment.
    pub by_simple: HashMap<String, usize>,
    /// The variants of a C# enum, by their values.
    pub by_value: HashMap<i128, usize>,
    pub has_negative: bool,
}

impl VariantIndex {
    pub(super) fn new(outline: &Outline) -> Self {
        let mut index = VariantIndex::default();
        for (place, written) in outline.variants.iter().enumerate() {
            index.by_plain.entry(written.plain.clone()).or_insert(place);
            if !written.is_bare {
                index.by_simple.entry(name::simple(&written.plain).into()).or_insert(place);
            }
        }
        for (variant, &value) in outline.numbers.iter().flat_map(|(_, all)| all).enumerate() {
            index.by_value.entry(value).or_insert(variant);
            index.has_negative |= value < 0;
        }
        index
    }
}
