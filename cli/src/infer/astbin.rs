//! A schema from the nodes of an AstBin file, which has no type table. Each member gets the
//! narrowest type that holds all that the file has there.

use super::Nodes;
use polywire::astbin::{AttributeValue, Document, Node, NodeId};
use std::collections::{BTreeMap, BTreeSet};

/// The mapping's own nodes that are nested deeper than this are left dynamic, and so are types.
const MAX_DEPTH: usize = 256;

type Name<'a> = &'a [u8];

pub fn root(tree: &Document, nodes: &mut Nodes) -> usize {
    let links = tree.nodes().iter().flat_map(|node| &node.attributes);
    let links = links
        .filter_map(|it| if let AttributeValue::Link(to) = it.value() { Some(to.0) } else { None });
    let mut survey = Survey {
        tree,
        targets: links.collect(),
        visits: vec![0; tree.nodes().len()],
        pending: Vec::new(),
        records: BTreeMap::new(),
    };
    let mut root = Found::default();
    if !tree.nodes().is_empty() {
        survey.node(NodeId::ROOT, &mut root, 0);
    }
    while let Some(id) = survey.pending.pop() {
        survey.record(id);
    }
    let records = &survey.records;
    let mut places: Vec<&Found<'_>> =
        records.values().flat_map(|it| &it.members).map(|it| &it.1).collect();
    places.push(&root);
    let mut variants = BTreeSet::new();
    while let Some(place) = places.pop() {
        variants.extend(place.records.iter().filter(|_| place.is_enum()));
        places.extend(&place.parts);
    }
    let mut builder = Builder {
        tree,
        records,
        variants,
        nodes,
        structs: BTreeMap::new(),
        enums: BTreeMap::new(),
        depth: 0,
    };
    builder.place(&root, "Root")
}

/// All that the file has at one place.
#[derive(Default)]
struct Found<'a> {
    /// As a saved schema names them. `int` and `uint` are C's.
    kinds: BTreeSet<&'static str>,
    /// The content of a `$some`, the items of a `$seq`, or the keys and the values of a `$map`.
    parts: Vec<Found<'a>>,
    /// Entries of the pool of enums.
    enums: BTreeSet<u16>,
    /// The types of the named nodes.
    records: BTreeSet<Name<'a>>,
    has_variant: bool,
    links: BTreeSet<Name<'a>>,
    is_optional: bool,
    count: usize,
}

impl Found<'_> {
    fn is_enum(&self) -> bool {
        self.has_variant || self.records.len() > 1 || !self.enums.is_empty()
    }
}

/// All nodes of one type.
#[derive(Default)]
struct Record<'a> {
    members: Vec<(Name<'a>, Found<'a>)>,
    indices: BTreeMap<Name<'a>, usize>,
    count: usize,
    is_target: bool,
}

struct Survey<'a> {
    tree: &'a Document,
    /// The nodes that links lead to.
    targets: BTreeSet<u32>,
    visits: Vec<u8>,
    pending: Vec<NodeId>,
    records: BTreeMap<Name<'a>, Record<'a>>,
}

enum Member {
    Attribute(AttributeValue),
    Child(NodeId),
}

impl<'a> Survey<'a> {
    fn text(&self, id: polywire::astbin::StringId) -> Name<'a> {
        self.tree.string(id).unwrap_or_default()
    }

    fn members(&self, node: &Node) -> Vec<(Name<'a>, Member)> {
        let attributes =
            node.attributes.iter().map(|it| (it.name(), Member::Attribute(it.value())));
        let children = node.children.iter().map(|it| (it.name, Member::Child(it.node)));
        children.chain(attributes).map(|(name, member)| (self.text(name), member)).collect()
    }

    fn member(&mut self, member: &Member, found: &mut Found<'a>, depth: usize) {
        use AttributeValue as V;
        let kind = match *member {
            Member::Child(id) => return self.node(id, found, depth),
            Member::Attribute(V::Enum { entry, .. }) => {
                found.enums.insert(entry);
                return;
            }
            Member::Attribute(V::Link(to)) => {
                found.links.insert(self.text(self.tree.nodes()[to.0 as usize].type_name));
                return;
            }
            Member::Attribute(value) => match value {
                V::Int(_) => "int",
                V::Uint(_) => "uint",
                V::Int8(_) => "i8",
                V::Int16(_) => "i16",
                V::Int32(_) => "i32",
                V::Int64(_) => "i64",
                V::Uint8(_) => "u8",
                V::Uint16(_) => "u16",
                V::Uint32(_) => "u32",
                V::Uint64(_) => "u64",
                V::Float(_) => "f32",
                V::Double(_) => "f64",
                V::Bool(_) => "bool",
                V::String(_) => "string",
                _ => "dynamic",
            },
        };
        found.kinds.insert(kind);
    }

    fn node(&mut self, id: NodeId, found: &mut Found<'a>, depth: usize) {
        let node = &self.tree.nodes()[id.0 as usize];
        let (ty, visits) = (self.text(node.type_name), &mut self.visits[id.0 as usize]);
        *visits = visits.saturating_add(1);
        let is_first = *visits == 1;
        if !ty.starts_with(b"$") || ty.starts_with(b"$$") {
            let names = node
                .attributes
                .iter()
                .map(|it| it.name())
                .chain(node.children.iter().map(|it| it.name));
            found.has_variant |= is_first
                && names.map(|it| self.text(it)).any(|it| it == b"$0" || it == b"$variant");
            found.records.insert(ty);
            return self.pending.extend(is_first.then_some(id));
        }
        let (kind, columns) = match ty {
            _ if !is_first || depth > MAX_DEPTH => ("dynamic", 0),
            b"$none" => {
                found.is_optional = true;
                return;
            }
            b"$box" | b"$shared" => {
                return self
                    .members(node)
                    .iter()
                    .for_each(|it| self.member(&it.1, found, depth + 1));
            }
            b"$seq" => ("seq", 1),
            b"$map" => ("map", 2),
            b"$some" => ("option", 1),
            b"$unit" => ("unit", 0),
            b"$str" => ("string", 0),
            b"$bytes" => ("bytes", 0),
            b"$i128" => ("i128", 0),
            b"$u128" => ("u128", 0),
            _ => ("dynamic", 0),
        };
        found.kinds.insert(kind);
        found.parts.resize_with(found.parts.len().max(columns), Found::default);
        for (name, member) in self.members(node).iter().filter(|_| columns > 0) {
            match *name {
                b"$0" => self.member(member, &mut found.parts[0], depth + 1),
                b"$1" if columns == 2 => self.member(member, &mut found.parts[1], depth + 1),
                _ => self.member(member, found, depth + 1),
            }
        }
    }

    fn record(&mut self, id: NodeId) {
        let node = &self.tree.nodes()[id.0 as usize];
        let ty = self.text(node.type_name);
        let mut record = self.records.remove(ty).unwrap_or_default();
        record.count += 1;
        record.is_target |= self.targets.contains(&id.0);
        for (name, member) in self.members(node).into_iter().filter(|it| it.0 != b"$variant") {
            let (name, member) = match member {
                Member::Attribute(AttributeValue::String(field)) if name == b"$none" => {
                    (self.text(field), None)
                }
                member => (name, Some(member)),
            };
            let index = *record.indices.entry(name).or_insert(record.members.len());
            if index == record.members.len() {
                record.members.push((name, Found::default()));
            }
            if let Some(member) = member {
                record.members[index].1.count += 1;
                self.member(&member, &mut record.members[index].1, 0);
            }
        }
        self.records.insert(ty, record);
    }
}

struct Builder<'a> {
    tree: &'a Document,
    records: &'a BTreeMap<Name<'a>, Record<'a>>,
    /// The types of node that are a variant somewhere.
    variants: BTreeSet<Name<'a>>,
    nodes: &'a mut Nodes,
    structs: BTreeMap<Name<'a>, usize>,
    enums: BTreeMap<(&'a BTreeSet<Name<'a>>, &'a BTreeSet<u16>), usize>,
    depth: usize,
}

/// The mapping doubles a first `$`.
fn unescaped(name: Name<'_>) -> String {
    String::from_utf8_lossy(
        name.strip_prefix(b"$").filter(|rest| rest.starts_with(b"$")).unwrap_or(name),
    )
    .into()
}

impl<'a> Builder<'a> {
    /// `name` is for an enum, whose own the file may not have.
    fn place(&mut self, found: &'a Found<'a>, name: &str) -> usize {
        self.depth += 1;
        let node = (self.depth < MAX_DEPTH).then(|| self.narrowest(found, name)).flatten();
        self.depth -= 1;
        match node {
            Some(node) if found.is_optional => self.optional(node),
            node => node.unwrap_or_else(|| self.nodes.add("dynamic", &[])),
        }
    }

    fn optional(&mut self, node: usize) -> usize {
        let own = &self.nodes.0[node];
        let may_be_none = ["option", "weak"].map(|kind| own["kind"] == kind).contains(&true)
            || own["notes"][0][0] == "Chain";
        if may_be_none { node } else { self.nodes.add("option", &[node]) }
    }

    fn narrowest(&mut self, found: &'a Found<'a>, name: &str) -> Option<usize> {
        // A payload beside other members is an item of a `Chain` of variants.
        let mut records = found.records.iter().filter_map(|ty| self.records.get(ty));
        if records.any(|it| it.members.len() > 1 && it.indices.contains_key(&b"$0"[..])) {
            return None;
        }
        let has_nodes = !found.records.is_empty() || !found.enums.is_empty();
        let kinds: Vec<&str> = found.kinds.iter().copied().collect();
        let links: Vec<Name<'a>> = found.links.iter().copied().collect();
        let mut parts = |count| -> Vec<usize> {
            found.parts[..count].iter().map(|it| self.place(it, name)).collect()
        };
        Some(match (&kinds[..], has_nodes, &links[..]) {
            ([], true, _) if found.is_enum() => self.choice(found, name),
            ([], true, _) => {
                let ty = found.records.first()?;
                let node = self.owner(ty)?;
                if self.is_chained(ty) { self.nodes.noted("seq", &[node], "Chain") } else { node }
            }
            ([], false, [ty]) => {
                let target = self.record(ty)?;
                self.nodes.add("weak", &[target])
            }
            (["int"], false, []) => self.nodes.noted("i32", &[], "CInteger"),
            (["uint"], false, []) => self.nodes.noted("u32", &[], "CInteger"),
            (["map"], false, []) => {
                let halves = parts(2);
                self.nodes.map(halves[0], halves[1])
            }
            ([kind], false, []) => {
                let parts = parts(found.parts.len());
                self.nodes.add(kind, &parts)
            }
            _ => return None,
        })
    }

    /// Whether nodes of the type are a list along `next`.
    fn is_chained(&self, ty: Name<'a>) -> bool {
        let record = self.records.get(ty).filter(|_| !self.variants.contains(ty));
        let next =
            record.and_then(|record| Some(&record.members[*record.indices.get(&b"next"[..])?].1));
        next.is_some_and(|next| {
            next.records.iter().eq([&ty]) && next.kinds.is_empty() && next.links.is_empty()
        })
    }

    /// The node where it is a child: behind a pointer, if links lead to its type.
    fn owner(&mut self, ty: Name<'a>) -> Option<usize> {
        let node = self.record(ty)?;
        Some(if self.records[ty].is_target { self.nodes.add("shared", &[node]) } else { node })
    }

    fn record(&mut self, ty: Name<'a>) -> Option<usize> {
        if let Some(&node) = self.structs.get(ty) {
            return Some(node);
        }
        let (record, is_chained) = (self.records.get(ty)?, self.is_chained(ty));
        let node = self.nodes.named("struct", &unescaped(ty));
        self.structs.insert(ty, node);
        for (name, found) in record.members.iter().filter(|it| !is_chained || it.0 != b"next") {
            let name = unescaped(name);
            let mut part = self.place(found, &name);
            if found.count < record.count {
                part = self.optional(part);
            }
            self.nodes.push(node, &name, "", part);
        }
        Some(node)
    }

    fn choice(&mut self, found: &'a Found<'a>, name: &str) -> usize {
        if let Some(&node) = self.enums.get(&(&found.records, &found.enums)) {
            return node;
        }
        let tree = self.tree;
        let entries = || found.enums.iter().map(|&entry| &tree.enums()[usize::from(entry)]);
        let own_name = entries().next().map(|entry| tree.text(entry.name));
        let node = self.nodes.named("enum", own_name.as_deref().unwrap_or(name));
        self.enums.insert((&found.records, &found.enums), node);
        let (mut names, unit) = (BTreeSet::new(), self.nodes.add("unit", &[]));
        for value in entries().flat_map(|entry| &entry.values).map(|&value| tree.text(value)) {
            if names.insert(value.to_string()) {
                self.nodes.push(node, &value, "unit", unit);
            }
        }
        for &ty in found.records.iter().filter(|ty| names.insert(unescaped(ty))) {
            let (records, name) = (self.records, unescaped(ty));
            let payload = match records.get(ty).map(|record| &record.members[..]) {
                Some([(b"$0", payload)]) => self.place(payload, &name),
                _ => self.owner(ty).unwrap_or(unit),
            };
            self.nodes.push(node, &name, "newtype", payload);
        }
        node
    }
}
