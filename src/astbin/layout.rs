//! Gives every name of a schema a number, so that neither writing nor reading compares text.
//! The names of our own nodes and members come first.

use super::wrappers::tag;
use crate::base::pool::Pool;
use crate::schema::{Choice, Kind, Node};
use crate::{Result, Schema};
use std::borrow::Cow;

/// A string's place in [`Layout::symbols`], or after those in a writer's own.
pub(super) type Symbol = u32;

/// The symbols that every layout has.
pub(super) mod name {
    use super::Symbol;

    macro_rules! symbols {
        ($($symbol:ident = $text:literal,)*) => {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Order { $($symbol),* }
            $(pub const $symbol: Symbol = Order::$symbol as Symbol;)*
            pub const TEXTS: &[&str] = &[$($text),*];
        };
    }

    symbols! {
        FIRST = "$0",
        SECOND = "$1",
        MORE = "$next",
        LEN = "$len",
        VARIANT = "$variant",
        SOME = "$some",
        UNIT = "$unit",
        NONE = "$none",
        BOX = "$box",
        SHARED = "$shared",
        SEQ = "$seq",
        MAP = "$map",
        BYTES = "$bytes",
        STR = "$str",
        I128 = "$i128",
        U128 = "$u128",
        // Stands for any other name that starts with one `$`.
        UNKNOWN = "$",
        NEXT = "next",
        EMPTY = "",
    }

    /// Whether a name is ours, and so no struct's, variant's or field's.
    #[inline]
    pub fn is_reserved(symbol: Symbol) -> bool {
        symbol <= UNKNOWN
    }

    /// Whether a node of this type stands for its content, or for the lack of one.
    #[inline]
    pub fn is_wrapper(symbol: Symbol) -> bool {
        matches!(symbol, NONE | BOX | SHARED)
    }
}

/// The wire name of a struct, data variant or field.
pub(super) fn escape(name: &str) -> Cow<'_, str> {
    if name.starts_with('$') { format!("${name}").into() } else { name.into() }
}

pub(super) fn unescape(name: &str) -> &str {
    if name.starts_with("$$") { &name[1..] } else { name }
}

pub(super) struct Layout {
    pub symbols: Pool,
    /// One per node of the schema.
    pub shapes: Vec<NodeMapping>,
    /// The name of its enum and its own, for each variant of each enum.
    pub enum_values: Vec<[Symbol; 2]>,
}

pub(super) struct NodeMapping {
    pub kind: Kind,
    /// A struct's node type, or the name of an enum's pool entry.
    pub name: Symbol,
    /// Fields as members, or variants as node types.
    pub members: Names,
    /// Variants as the values of an enum's pool entry, which are not escaped.
    pub values: Names,
    /// Where [`Layout::enum_values`] has an enum's.
    pub first_value: u32,
    /// Whether this is a `Chain`'s sequence, or the number in a `CInt` or `CUint`.
    pub wrapped: bool,
    /// Whether *none* is a value of this type.
    pub can_be_none: bool,
    /// Whether this is an option whose `Some` never needs a `$some`, as its content is never *none*.
    pub has_bare_some: bool,
    /// Whether this is an option whose content cannot be a unit. Then `$unit` is JSON's null.
    pub unit_is_none: bool,
}

/// The names of a node's parts, both ways.
#[derive(Default)]
pub(super) struct Names {
    /// Each part's name, without its aliases.
    pub parts: Vec<Symbol>,
    /// All spellings, in an open-addressed table that is at most half full. Symbols are mostly
    /// consecutive, so they are their own hashes.
    choices: Vec<Spelling>,
    /// Those of them that are aliases, in the order of their parts.
    aliases: Vec<Spelling>,
}

#[derive(Clone, Copy)]
struct Spelling {
    symbol: Symbol,
    part: u32,
    spelling: u32,
}

const VACANT: Spelling = Spelling { symbol: Symbol::MAX, part: 0, spelling: 0 };

impl Spelling {
    #[inline(always)]
    fn choice(&self) -> Option<Choice> {
        let (index, spelling) = (self.part as usize, self.spelling as usize);
        (self.symbol != VACANT.symbol).then_some(Choice { index, spelling })
    }
}

impl Layout {
    #[inline]
    pub fn of(schema: &Schema) -> Result<&Self> {
        schema.layout(|schema| Ok(Self::new(schema)))
    }

    fn new(schema: &Schema) -> Self {
        let (nodes, mut symbols) = (schema.nodes(), Pool::default());
        name::TEXTS.iter().for_each(|text| symbols.push(text.as_bytes()));
        let mut shapes: Vec<_> =
            nodes.iter().map(|node| NodeMapping::new(node, nodes, &mut symbols)).collect();
        let mut enum_values = Vec::new();
        for shape in &mut shapes {
            shape.first_value = enum_values.len() as u32;
            enum_values.extend(shape.values.parts.iter().map(|&value| [shape.name, value]));
        }
        Layout { symbols, shapes, enum_values }
    }
}

impl NodeMapping {
    fn new(node: &Node, nodes: &[Node], symbols: &mut Pool) -> Self {
        let (name, members, values) = match node.kind {
            Kind::Struct => (escape(node.label()), Names::new(node, symbols, escape), None),
            Kind::Enum => {
                let values = Names::new(node, symbols, |name| name.into());
                (node.label().into(), Names::new(node, symbols, escape), Some(values))
            }
            _ => Default::default(),
        };
        let wrapper = if node.kind == Kind::Seq { tag::CHAIN } else { tag::C_INTEGER };
        NodeMapping {
            kind: node.kind,
            name: symbols.intern(name.as_bytes()),
            members,
            values: values.unwrap_or_default(),
            first_value: 0,
            wrapped: node.annotation(wrapper).is_some(),
            can_be_none: matches!(node.kind, Kind::Option | Kind::Weak | Kind::Seq | Kind::Dynamic),
            has_bare_some: node.kind == Kind::Option
                && !matches!(nodes[node.inner()].kind, Kind::Option | Kind::Weak | Kind::Dynamic)
                && nodes[node.inner()].annotation(tag::CHAIN).is_none(),
            unit_is_none: node.kind == Kind::Option
                && !matches!(
                    nodes[node.inner()].kind,
                    Kind::Unit | Kind::Option | Kind::Shared | Kind::Weak | Kind::Dynamic
                ),
        }
    }
}

impl Names {
    fn new(node: &Node, symbols: &mut Pool, spell: fn(&str) -> Cow<'_, str>) -> Self {
        let spellings: usize = node.parts.iter().map(|part| part.names().count()).sum();
        let choices = vec![VACANT; (2 * spellings).next_power_of_two()];
        let mut names = Names { parts: Vec::new(), choices, aliases: Vec::new() };
        for (index, part) in node.parts.iter().enumerate() {
            names.parts.push(symbols.intern(spell(&part.name).as_bytes()));
            for (spelling, name) in part.names().enumerate() {
                let symbol = symbols.intern(spell(name).as_bytes());
                let slot = names.slot(symbol);
                if names.choices[slot].choice().is_none() {
                    names.choices[slot] =
                        Spelling { symbol, part: index as u32, spelling: spelling as u32 };
                    names.aliases.extend((spelling > 0).then_some(names.choices[slot]));
                }
            }
        }
        names
    }

    /// The slot that holds `symbol`, or the vacant one where it belongs.
    #[inline(always)]
    fn slot(&self, symbol: Symbol) -> usize {
        let mask = self.choices.len() - 1;
        let mut slot = symbol as usize & mask;
        while self.choices[slot].symbol != symbol && self.choices[slot].symbol != VACANT.symbol {
            slot = (5 * slot + 1) & mask;
        }
        slot
    }

    #[inline(always)]
    pub fn find(&self, symbol: Symbol) -> Option<Choice> {
        self.choices[self.slot(symbol)].choice()
    }

    #[inline]
    pub fn symbol(&self, choice: Choice) -> Symbol {
        if choice.spelling == 0 {
            return self.parts[choice.index];
        }
        let wanted = (choice.index as u32, choice.spelling as u32);
        let alias =
            self.aliases.binary_search_by_key(&wanted, |known| (known.part, known.spelling));
        alias.map_or(self.parts[choice.index], |alias| self.aliases[alias].symbol)
    }
}
