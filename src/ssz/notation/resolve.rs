//! Turns parsed expressions into a schema. Only the definitions that the root uses must be legal.

use super::numbers::{Definitions, Numbers};
use super::syntax::{self, Body, Definition, Expr, Run};
use crate::base::prelude::*;
use crate::base::{HashMap, HashSet, Prim, Stack};
use crate::schema::text::suggest;
use crate::schema::{Annotation, Form, Id, Kind, MAX_NESTING, Node, Part};
use crate::ssz::class::{Class, MAX_OPTIONS, tag};
use crate::ssz::layout::Layouts;
use crate::ssz::legal;
use crate::{Error, Result, Schema};

/// A level of a printed schema can take two steps here: its name, and its definition.
pub(super) const DEEPEST: usize = 2 * MAX_NESTING;

/// Each built-in name, and how it is written.
const BUILT_IN: [(&str, &str); 25] = [
    ("Boolean", ""),
    ("Byte", ""),
    ("Uint8", ""),
    ("Uint16", ""),
    ("Uint32", ""),
    ("Uint64", ""),
    ("Uint128", ""),
    ("Uint256", ""),
    ("Vector", "[T, N]"),
    ("List", "[T, N]"),
    ("ProgressiveList", "[T], or with a limit [T, N]"),
    ("ByteVector", "[N]"),
    ("ByteList", "[N]"),
    ("ProgressiveByteList", ", or with a limit [N]"),
    ("BitVector", "[N]"),
    ("BitList", "[N]"),
    ("ProgressiveBitList", ", or with a limit [N]"),
    ("Union", "[T, ...]"),
    ("Container", " {name: T, ...}"),
    ("ProgressiveContainer", "(active_fields=[...]) {name: T, ...}"),
    ("CompatibleUnion", "({selector: T, ...})"),
    ("None", ", as the first option of a union"),
    ("Bytes32", ""),
    ("Unit", ""),
    ("Dynamic", ""),
];

/// The N of `BytesN`.
fn bytes_len(name: &str) -> Option<u64> {
    name.strip_prefix("Bytes")?.parse().ok()
}

pub(super) fn is_built_in(name: &str) -> bool {
    BUILT_IN.iter().any(|(known, _)| *known == name) || bytes_len(name).is_some()
}

struct Resolver<'d, 'a> {
    definitions: &'d Definitions<'d, 'a>,
    numbers: Numbers<'d, 'a>,
    /// `None` while the definition is being resolved.
    resolved: HashMap<&'a str, Option<Id>>,
    nodes: Vec<Node>,
}

pub(super) fn schema<'a>(definitions: &[Definition<'a>], root: &'a str) -> Result<Schema> {
    let mut by_name = Definitions::default();
    for Definition { name, offset, expr } in definitions {
        if is_built_in(name) || by_name.insert(name, expr).is_some() {
            return Err(Error::schema(format_args!("`{name}` is defined already"))
                .in_text(expr.text, *offset));
        }
    }
    let mut resolver = Resolver {
        definitions: &by_name,
        numbers: Numbers::new(&by_name),
        resolved: HashMap::default(),
        nodes: Vec::new(),
    };
    let last = definitions.iter().rfind(|last| !resolver.numbers.is_number(&last.expr));
    let root = match (syntax::expression(root)?, last) {
        (Some(root), _) => root,
        (None, Some(last)) => {
            Expr { text: last.expr.text, offset: last.offset, name: last.name, body: Body::None }
        }
        (None, None) => return Err(Error::schema("no type is given").in_text(root, 0)),
    };
    let id = resolver.resolve(&root, 0)?;
    let schema = Schema::new(resolver.nodes, id).map_err(|error| root.error(error.message()))?;
    Layouts::of(&schema)?
        .shapes(&schema, None, false)
        .map_err(|error| error.in_text(root.text, root.offset))?;
    Ok(schema)
}

impl<'a> Resolver<'_, 'a> {
    fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn resolve(&mut self, expr: &Expr<'a>, depth: usize) -> Result<Id> {
        if depth > DEEPEST {
            return Err(expr.error(format_args!("types nest more than {MAX_NESTING} levels deep")));
        }
        if self.numbers.is_number(expr) {
            return Err(expr.error("expected a type, found a number"));
        }
        Stack::with_room(0, || match (self.definitions.get(expr.name), &expr.body) {
            (Some(&definition), Body::None) => self.named(expr, definition, depth + 1),
            (Some(_), _) => Err(expr.error(format_args!("`{}` takes no arguments", expr.name))),
            (None, _) => {
                let node = self.built_in(expr, depth + 1)?;
                legal::check(&self.nodes, &node).map_err(|reason| expr.error(reason))?;
                Ok(self.add(node))
            }
        })
    }

    fn named(&mut self, usage: &Expr<'a>, definition: &Expr<'a>, depth: usize) -> Result<Id> {
        if let Some(known) = self.resolved.get(usage.name) {
            return known.ok_or_else(|| {
                usage
                    .error(format_args!("`{}` contains itself, which no SSZ type does", usage.name))
            });
        }
        self.resolved.insert(usage.name, None);
        let id = self.resolve(definition, depth)?;
        if is_built_in(definition.name) {
            let node = &mut self.nodes[id];
            *(if matches!(node.kind, Kind::Struct | Kind::Enum) {
                &mut node.name
            } else {
                &mut node.alias
            }) = usage.name.to_owned().into();
        }
        self.resolved.insert(usage.name, Some(id));
        Ok(id)
    }

    fn built_in(&mut self, expr: &Expr<'a>, depth: usize) -> Result<Node> {
        let prim = |prim: Prim| Node::leaf(Kind::Prim(prim));
        let bytes = |tag: &'static str, args: &[u64]| {
            Node::leaf(Kind::Bytes).annotated(Annotation::new(tag, args))
        };
        let (types, number): (&[Expr<'a>], Option<u64>) = match &expr.body {
            Body::None => (&[], bytes_len(expr.name)),
            Body::Args(args) => self.split_number(expr.name, args)?,
            Body::Digits(_) | Body::Arithmetic(..) => unreachable!("`resolve` refuses a number"),
            Body::Fields(fields, active) => {
                return self.container(expr, fields, active.as_deref(), depth);
            }
            Body::Options(options) => {
                let parts = self
                    .options(options.iter().map(|(selector, option)| (*selector, option)), depth)?;
                let selectors: Vec<u64> = options.iter().map(|(selector, _)| *selector).collect();
                return Ok(Node::new(Kind::Enum, parts)
                    .annotated(Annotation::new(tag::SELECTORS, selectors)));
            }
        };
        let name = if matches!(expr.body, Body::None) && number.is_some() {
            "ByteVector"
        } else {
            expr.name
        };
        Ok(match (name, types, number) {
            ("Boolean", [], None) => prim(Prim::Bool),
            ("Byte", [], None) => prim(Prim::U8).annotated(Annotation::new(tag::BYTE, [])),
            ("Uint8", [], None) => prim(Prim::U8),
            ("Uint16", [], None) => prim(Prim::U16),
            ("Uint32", [], None) => prim(Prim::U32),
            ("Uint64", [], None) => prim(Prim::U64),
            ("Uint128", [], None) => prim(Prim::U128),
            ("Uint256", [], None) => bytes(tag::UINT256, &[]),
            ("Unit", [], None) => Node::leaf(Kind::Unit),
            ("Dynamic", [], None) => Node::leaf(Kind::Dynamic),
            ("Vector", [_], Some(0)) | ("ByteVector", [], Some(0)) => {
                return Err(expr.error("a vector cannot be empty"));
            }
            ("ByteVector", [], Some(len)) => bytes(Annotation::LENGTH, &[len]),
            ("ByteList", [], Some(limit)) => bytes(tag::LIST, &[limit]),
            ("ProgressiveByteList", [], limit) => bytes(tag::PROGRESSIVE, limit.as_slice()),
            ("BitVector", [], Some(len)) => bytes(tag::BIT_VECTOR, &[len]),
            ("BitList", [], Some(limit)) => bytes(tag::BIT_LIST, &[limit]),
            ("ProgressiveBitList", [], None) => bytes(tag::BIT_LIST, &[]),
            ("ProgressiveBitList", [], Some(limit)) => bytes(tag::PROGRESSIVE_BITS, &[limit]),
            ("Vector", [item], Some(len)) => match self.item(item, depth)? {
                Some(item) => Node::around(Kind::Array(len.try_into().unwrap_or(usize::MAX)), item)
                    .annotated(Annotation::new(tag::VECTOR, [])),
                None => bytes(Annotation::LENGTH, &[len]),
            },
            ("List", [item], Some(limit)) => {
                self.list(item, depth)?.annotated(Annotation::new(tag::LIST, [limit]))
            }
            ("ProgressiveList", [item], limit) => self
                .list(item, depth)?
                .annotated(Annotation::new(tag::PROGRESSIVE, limit.as_slice())),
            ("Union", options, None) => self.union(expr, options, depth)?,
            _ => return Err(self.unknown(expr)),
        })
    }

    /// The types among the arguments of `name`, and the number after them.
    fn split_number<'e>(
        &mut self,
        name: &str,
        args: &'e [Expr<'a>],
    ) -> Result<(&'e [Expr<'a>], Option<u64>)> {
        let Some((last, types)) = args.split_last() else { return Ok((args, None)) };
        // Where only a number can stand, an unknown name is a misspelled constant.
        let form = if types.is_empty() { "[N]" } else { "[T, N]" };
        let is_due = BUILT_IN.iter().any(|(known, usage)| *known == name && usage.ends_with(form));
        let is_unknown = !is_built_in(last.name) && !self.definitions.contains_key(last.name);
        if self.numbers.is_number(last) || is_due && is_unknown {
            return Ok((types, Some(self.numbers.value(last, 0)?)));
        }
        Ok((args, None))
    }

    fn unknown(&self, expr: &Expr<'a>) -> Error {
        let name = expr.name;
        match BUILT_IN.iter().find(|(known, _)| *known == name) {
            Some((_, usage)) => expr.error(format_args!("`{name}` is written {name}{usage}")),
            None => {
                let known =
                    BUILT_IN.iter().map(|(name, _)| *name).chain(self.definitions.keys().copied());
                expr.error(format_args!("there is no type `{name}`{}", suggest(name, known)))
            }
        }
    }

    /// The item of a vector or a list, unless it is `Byte`.
    fn item(&mut self, item: &Expr<'a>, depth: usize) -> Result<Option<Id>> {
        Ok(Some(self.resolve(item, depth)?).filter(|&id| Class::of(&self.nodes[id]) != Class::Byte))
    }

    fn list(&mut self, item: &Expr<'a>, depth: usize) -> Result<Node> {
        Ok(self
            .item(item, depth)?
            .map_or(Node::leaf(Kind::Bytes), |item| Node::around(Kind::Seq, item)))
    }

    fn container(
        &mut self,
        expr: &Expr<'a>,
        fields: &[(&'a str, Expr<'a>)],
        active: Option<&[Run<'a>]>,
        depth: usize,
    ) -> Result<Node> {
        if fields.is_empty() {
            return Err(expr.error("a container needs at least one field"));
        }
        let mut names: HashSet<&str> = HashSet::default();
        let mut node = Node::leaf(Kind::Struct);
        for (name, field) in fields {
            if !names.insert(name) {
                return Err(field.error(format_args!("the field `{name}` comes twice")));
            }
            node.parts.push(Part::new((*name).to_owned(), self.resolve(field, depth)?));
        }
        let active = active.map(|runs| self.numbers.active_fields(runs)).transpose()?;
        node.annotations.extend(active.map(|active| Annotation::new(tag::ACTIVE_FIELDS, active)));
        Ok(node)
    }

    fn union(&mut self, expr: &Expr<'a>, options: &[Expr<'a>], depth: usize) -> Result<Node> {
        let has_none = options
            .first()
            .is_some_and(|first| first.name == "None" && matches!(first.body, Body::None));
        if options.len() == usize::from(has_none) || options.len() > MAX_OPTIONS {
            return Err(
                expr.error("a union has up to 128 options, and at least one that is not `None`")
            );
        }
        let mut parts = self.options((0..).zip(options).skip(has_none.into()), depth)?;
        match &parts[..] {
            [some] if has_none => return Ok(Node::around(Kind::Option, some.node)),
            _ if has_none => {
                parts.insert(0, Part::variant("0", Form::Unit, self.add(Node::leaf(Kind::Unit))))
            }
            _ => {}
        }
        Ok(Node::new(Kind::Enum, parts))
    }

    /// Variants that are named by their selectors.
    fn options<'e>(
        &mut self,
        options: impl Iterator<Item = (u64, &'e Expr<'a>)>,
        depth: usize,
    ) -> Result<Vec<Part>>
    where
        'a: 'e,
    {
        options
            .map(|(selector, option)| {
                Ok(Part::new(selector.to_string(), self.resolve(option, depth)?))
            })
            .collect()
    }
}
