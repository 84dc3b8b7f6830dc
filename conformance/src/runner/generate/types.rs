//! A type of SSZ or Lutra, as the protocol's tree has it, in one form that both formats share.

use serde_json::Value as Json;
use std::collections::BTreeMap;

/// The weight of a type without a finite value, and the size of a list without a limit.
pub const ENDLESS: u64 = u64::MAX;
/// How many names may lie around each other in a smallest value.
const MAX_NAMES: usize = 32;

#[derive(Clone, PartialEq)]
pub struct Type {
    /// The tree's `kind`, or `none` for an option that holds nothing.
    pub kind: String,
    /// The bits of a number, a length or a limit.
    pub size: u64,
    /// The definition that a `named` type stands for.
    pub name: String,
    /// The item, the fields or the options.
    pub parts: Vec<Part>,
}

#[derive(Clone, PartialEq)]
pub struct Part {
    pub name: String,
    /// An option's selector, or a field's position in `active_fields`.
    pub place: u64,
    pub ty: Type,
}

/// What the values of a type are made of.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// This many bytes.
    Basic(usize),
    /// Bytes, or one byte for each bit.
    Run,
    Items,
    Fields,
    Choice,
    Named,
}

impl Type {
    /// A type whose parts are numbered, and named by their numbers.
    pub fn new(kind: &str, size: u64, parts: impl IntoIterator<Item = Type>) -> Self {
        let part = |(ty, place)| Part { name: member_name(place), place, ty };
        let parts = parts.into_iter().zip(0..).map(part).collect();
        Type { kind: kind.into(), size, name: String::new(), parts }
    }

    fn of(node: &Json) -> Self {
        let kind = node["kind"].as_str().unwrap_or("none");
        let size = ["bits", "length", "limit"].iter().find_map(|key| node[key].as_u64());
        let bits = kind.trim_start_matches(char::is_alphabetic).parse().ok();
        let none = (kind == "option").then(|| Type::of(&Json::Null));
        let parts = none.into_iter().chain(node.get("item").map(Type::of));
        let mut ty = Type::new(kind, size.or(bits).unwrap_or(ENDLESS), parts);
        ty.name = node["name"].as_str().unwrap_or_default().into();

        let list = |key| node[key].as_array().into_iter().flatten();
        let mut active = list("active_fields").zip(0..).filter(|(bit, _)| **bit == 1);
        let members = ["fields", "options", "variants"].into_iter().flat_map(list);
        ty.parts.extend(members.zip(0..).map(|(member, index)| Part {
            name: member["name"].as_str().unwrap_or_default().into(),
            place: member["selector"].as_u64().or(active.next().map(|it| it.1)).unwrap_or(index),
            ty: Type::of(&member["type"]),
        }));
        ty
    }

    pub fn form(&self) -> Form {
        match &*self.kind {
            "none" => Form::Basic(0),
            "boolean" | "bool" | "byte" => Form::Basic(1),
            "bit_vector" | "bit_list" | "progressive_bit_list" | "text" => Form::Run,
            "vector" | "list" | "progressive_list" if self.item().kind == "byte" => Form::Run,
            "vector" | "list" | "progressive_list" | "array" => Form::Items,
            "container" | "progressive_container" | "tuple" => Form::Fields,
            "union" | "compatible_union" | "enum" | "option" => Form::Choice,
            "named" => Form::Named,
            _ => Form::Basic(self.size as usize / 8),
        }
    }

    pub fn item(&self) -> &Type {
        &self.parts[0].ty
    }

    /// The fewest items, bytes or bits. The most are `size`.
    pub fn least(&self) -> u64 {
        if self.kind.ends_with("vector") { self.size } else { 0 }
    }

    /// Whether each byte of its data is 0 or 1.
    pub fn has_bits(&self) -> bool {
        self.kind.starts_with("bool") || self.kind.contains("bit_")
    }

    /// This type and all within it, each before its parts.
    pub fn nodes(&self) -> Vec<&Type> {
        [self].into_iter().chain(self.parts.iter().flat_map(|part| part.ty.nodes())).collect()
    }
}

pub fn member_name(index: u64) -> String {
    match u8::try_from(index) {
        Ok(index @ ..26) => char::from(b'a' + index).into(),
        _ => format!("m{index}"),
    }
}

/// A type with the definitions that it names. SSZ has none, since its tree resolves them.
pub struct Types {
    pub root: Type,
    pub definitions: BTreeMap<String, Type>,
    weights: BTreeMap<String, u64>,
}

impl Types {
    pub fn new(root: Type, definitions: BTreeMap<String, Type>) -> Self {
        let mut types = Types { root, definitions, weights: BTreeMap::new() };
        for _ in 0..MAX_NAMES {
            let each = types.definitions.iter().map(|(name, ty)| (name.clone(), types.weight(ty)));
            let weights = each.collect();
            if weights == types.weights {
                break;
            }
            types.weights = weights;
        }
        types
    }

    pub fn of(tree: &Json) -> Self {
        let definitions = tree["definitions"].as_object().into_iter().flatten();
        let definitions = definitions.map(|(name, node)| (name.clone(), Type::of(node)));
        Types::new(Type::of(tree.get("root").unwrap_or(tree)), definitions.collect())
    }

    pub fn nodes(&self) -> Vec<&Type> {
        [&self.root].into_iter().chain(self.definitions.values()).flat_map(Type::nodes).collect()
    }

    /// The bytes and nodes of the type's smallest value. It is more than that of each part of
    /// that value, so taking the lightest option always comes to an end.
    pub fn weight(&self, ty: &Type) -> u64 {
        let parts = ty.parts.iter().map(|part| self.weight(&part.ty));
        let content = match ty.form() {
            Form::Basic(len) => len as u64,
            Form::Run => ty.least(),
            Form::Items if ty.least() == 0 => 0,
            Form::Items => self.weight(ty.item()).saturating_mul(ty.least()),
            Form::Fields => parts.fold(0, u64::saturating_add),
            Form::Choice => parts.min().unwrap_or(ENDLESS),
            Form::Named => self.weights.get(&ty.name).copied().unwrap_or(ENDLESS),
        };
        content.saturating_add(1)
    }

    /// The index of the option with the smallest value.
    pub fn lightest(&self, ty: &Type) -> usize {
        (0..ty.parts.len()).min_by_key(|&index| self.weight(&ty.parts[index].ty)).unwrap_or(0)
    }
}
