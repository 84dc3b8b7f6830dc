//! Reads Lutra's type definitions into a schema.

use super::names::{ORDERING, ORDERING_VARIANTS, built_in, built_in_names, is_keyword};
use super::source::{SKIPPED, Scopes, qualified, skip_definitions, skip_token};
use crate::base::prelude::*;
use crate::base::{HashMap, HashSet};
use crate::lutra::heads::heads;
use crate::lutra::recursion::Recursion;
use crate::schema::text::{Tokens, suggest};
use crate::schema::{Form, Id, Kind, Node, Part};
use crate::{Error, Result, Schema};
use alloc::rc::Rc;

const COMMENT: &str = "#";
/// Each definition and import keeps its whole path, which must not outgrow the source.
const LONGEST_PATH: usize = 512;

/// The schema of `root`, a type in Lutra's notation, which may use the definitions in `definitions`.
///
/// That may be a whole source file: functions, constants and annotations are passed over, and a type
/// in a module goes by its path, as in `shop::Order`. A tuple whose fields all have names is a struct,
/// and `enum {none, some: T}` is an option. `Date`, `Time`, `Timestamp`, `Duration` and `Decimal`
/// are their integers, and `Ordering` is its enum.
///
/// ```
/// use polywire::{Value, lutra};
///
/// let schema = lutra::parse_schema("type Color: enum {red, green}  # no blue", "{Color, Uint8?}")?;
/// let value: Value = lutra::Options::new().schema(schema).from_bytes(&[1, 0, 0])?;
/// assert_eq!(value, Value::Seq(vec!["green".into(), Value::None]));
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If the notation is wrong, or the type uses a name that is not defined or has infinite size.
/// The error has the line and the column.
pub fn parse_schema(definitions: &str, root: &str) -> Result<Schema> {
    let mut parser = Parser {
        tokens: Tokens::new(definitions, COMMENT),
        text: definitions,
        drafts: Vec::new(),
        definitions: HashMap::default(),
        scopes: Scopes::default(),
        module: "".into(),
    };
    parser.definitions("")?;
    (parser.tokens, parser.text) = (Tokens::new(root, COMMENT), root);
    let draft = parser.ty()?;
    if !parser.tokens.peek().is_empty() {
        return Err(parser.tokens.expected("the end of the type"));
    }

    let schema = parser.link(draft)?;
    if let Err(unfit) = heads(schema.nodes(), &Recursion::of(&schema)) {
        let error = Error::schema(unfit.reason);
        let label = schema.nodes()[unfit.id].label();
        let alike = parser.definitions.values().filter(|definition| definition.name == label);
        return Err(match alike.map(|definition| definition.offset).min() {
            Some(offset) => error.in_text(definitions, offset),
            None => schema.blame(unfit.id, error).in_text(root, 0),
        });
    }
    Ok(schema)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    text: &'a str,
    drafts: Vec<ParsedType<'a>>,
    /// By their paths.
    definitions: HashMap<String, Definition<'a>>,
    scopes: Scopes<'a>,
    /// The path of the module being read.
    module: Rc<str>,
}

enum ParsedType<'a> {
    Node(Node),
    Name(Mention<'a>),
    /// A name whose node is known.
    Same(Id),
}

/// A name where a type stands.
struct Mention<'a> {
    path: Vec<&'a str>,
    module: Rc<str>,
    /// The definition whose whole body this is, if any.
    defines: &'a str,
    text: &'a str,
    offset: usize,
}

struct Definition<'a> {
    name: &'a str,
    draft: Id,
    offset: usize,
}

fn give_name(node: &mut Node, name: &str) {
    match node.kind {
        Kind::Unit | Kind::Tuple | Kind::Struct | Kind::Enum => node.name = name.to_owned().into(),
        _ => node.alias = name.to_owned().into(),
    }
}

impl<'a> Parser<'a> {
    fn add(&mut self, draft: ParsedType<'a>) -> Id {
        self.drafts.push(draft);
        self.drafts.len() - 1
    }

    /// An identifier, or any text in backticks.
    fn name(&mut self, what: &str) -> Result<&'a str> {
        let Some(rest) = self.tokens.rest().strip_prefix('`') else {
            if is_keyword(self.tokens.peek()) {
                return Err(self.tokens.expected(&format!("{what} (a keyword needs backticks)")));
            }
            return self.tokens.word(what);
        };
        let Some((name, _)) = rest.split_once('`') else {
            return Err(self.tokens.error(self.tokens.offset(), "this backtick is never closed"));
        };
        self.tokens.advance(name.len() + 2);
        Ok(name)
    }

    /// Takes `name:`, if that comes next.
    fn label(&mut self) -> Result<Option<&'a str>> {
        let rest = self.tokens.rest();
        let quoted = rest.strip_prefix('`').and_then(|rest| rest.find('`'));
        let mut after = Tokens::new(rest, COMMENT);
        after.advance(quoted.map_or(self.tokens.peek().len(), |len| len + 2));
        if after.peek() != ":" || after.rest().starts_with("::") {
            return Ok(None);
        }
        let name = self.name("a field's name")?;
        self.tokens.expect(":")?;
        Ok(Some(name))
    }

    /// The content of a module, up to the token `end`.
    fn definitions(&mut self, end: &str) -> Result<()> {
        while !self.tokens.eat(end) {
            if self.tokens.eat("type") {
                self.definition()?;
            } else if self.tokens.eat("module") {
                self.module()?;
            } else if self.tokens.eat("import") {
                self.import(&[])?;
            } else if SKIPPED.contains(&self.tokens.peek()) {
                skip_definitions(&mut self.tokens)?;
            } else {
                return Err(self.tokens.expected("a `type` definition"));
            }
        }
        Ok(())
    }

    fn check_length(&self, len: usize) -> Result<()> {
        if len > LONGEST_PATH {
            let fault = format_args!("a path of modules is longer than {LONGEST_PATH} bytes");
            return Err(self.tokens.error(self.tokens.offset(), fault));
        }
        Ok(())
    }

    fn module(&mut self) -> Result<()> {
        let name = self.name("the module's name")?;
        let path = qualified(&self.module, name);
        self.check_length(path.len())?;
        self.tokens.expect("{")?;
        self.tokens.enter()?;
        let outer = core::mem::replace(&mut self.module, (&*path).into());
        self.scopes.defined.insert(path);
        self.definitions("}")?;
        self.tokens.leave();
        self.module = outer;
        Ok(())
    }

    /// `a::b`, `a::b as c`, `a::*` or `a::(b, c)`, after the steps of `prefix`.
    fn import(&mut self, prefix: &[&'a str]) -> Result<()> {
        let mut path = prefix.to_vec();
        loop {
            path.push(self.step("a name to import")?);
            self.check_length(path.iter().map(|step| step.len() + 2).sum())?;
            if !self.eat_separator() {
                let name =
                    if self.tokens.eat("as") { self.name("a name")? } else { path[path.len() - 1] };
                self.scopes.imports.insert(qualified(&self.module, name), path);
                return Ok(());
            }
            if self.tokens.eat("*") {
                self.scopes.stars.entry(self.module.to_string()).or_default().push(path);
                return Ok(());
            }
            if self.tokens.eat("(") {
                self.tokens.enter()?;
                let mut is_first = true;
                while self.tokens.has_item(core::mem::take(&mut is_first), ")")? {
                    self.import(&path)?;
                }
                self.tokens.leave();
                return Ok(());
            }
        }
    }

    fn step(&mut self, what: &str) -> Result<&'a str> {
        if self.tokens.rest().starts_with("module::") && self.tokens.eat("module") {
            Ok("module")
        } else {
            self.name(what)
        }
    }

    fn eat_separator(&mut self) -> bool {
        let is_next = self.tokens.rest().starts_with("::");
        self.tokens.advance(if is_next { 2 } else { 0 });
        is_next
    }

    /// `Name: T`, `Name(T)` or `Name(label: T)`, after `type`.
    fn definition(&mut self) -> Result<()> {
        let offset = self.tokens.offset();
        let name = self.name("the type's name")?;
        let is_framed = self.tokens.eat("(");
        if is_framed {
            self.label()?;
        } else if !self.tokens.eat(":") {
            return Err(self.tokens.expected("`:` or `(`"));
        }
        let draft = self.ty()?;
        if is_framed {
            self.tokens.expect(")")?;
        }
        match &mut self.drafts[draft] {
            ParsedType::Node(node) => give_name(node, name),
            ParsedType::Name(mention) => mention.defines = name,
            ParsedType::Same(_) => unreachable!("names are resolved after the last definition"),
        }
        if name.is_empty() {
            return Err(self.tokens.error(offset, "a type's name cannot be empty"));
        }
        let path = qualified(&self.module, name);
        self.scopes.defined.insert(path.clone());
        match self.definitions.insert(path, Definition { name, draft, offset }) {
            Some(_) => Err(self.tokens.error(offset, format_args!("`{name}` is defined twice"))),
            None => Ok(()),
        }
    }

    fn ty(&mut self) -> Result<Id> {
        self.tokens.enter()?;
        let draft = if self.tokens.eat("{") {
            ParsedType::Node(self.tuple()?)
        } else if self.tokens.eat("[") {
            let item = self.ty()?;
            self.tokens.expect("]")?;
            ParsedType::Node(Node::around(Kind::Seq, item))
        } else if self.tokens.eat("enum") {
            ParsedType::Node(self.variants()?)
        } else {
            ParsedType::Name(self.mention()?)
        };
        self.tokens.leave();
        let id = self.add(draft);
        if !self.tokens.eat("?") {
            return Ok(id);
        }
        if self.tokens.peek() == "?" {
            let advice = "an option of an option is written `enum {none, some: T?}`";
            return Err(self.tokens.error(self.tokens.offset(), advice));
        }
        Ok(self.add(ParsedType::Node(Node::around(Kind::Option, id))))
    }

    fn mention(&mut self) -> Result<Mention<'a>> {
        let offset = self.tokens.offset();
        let module = self.module.clone();
        // A function is a type too, but has no bytes, and so is never defined.
        if self.tokens.peek() == "func" {
            self.tokens.advance("func".len());
            skip_token(&mut self.tokens)?;
            self.tokens.expect(":")?;
            self.ty()?;
            return Ok(Mention {
                path: vec!["func(..)"],
                module,
                defines: "",
                text: self.text,
                offset,
            });
        }
        let mut path = vec![self.step("a type")?];
        while self.eat_separator() {
            path.push(self.name("a type")?);
        }
        Ok(Mention { path, module, defines: "", text: self.text, offset })
    }

    fn tuple(&mut self) -> Result<Node> {
        let mut parts = Vec::new();
        let mut names = HashSet::default();
        while self.tokens.has_item(parts.is_empty(), "}")? {
            let name = self.label()?;
            names.extend(name);
            parts.push(Part::new(name.unwrap_or_default().to_owned(), self.ty()?));
        }
        let kind = match parts.len() {
            0 => Kind::Unit,
            len if len == names.len() => Kind::Struct,
            _ => Kind::Tuple,
        };
        Ok(Node::new(kind, parts))
    }

    fn variants(&mut self) -> Result<Node> {
        self.tokens.expect("{")?;
        let mut parts = Vec::new();
        let mut names = HashSet::default();
        while self.tokens.has_item(parts.is_empty(), "}")? {
            let offset = self.tokens.offset();
            let name = self.name("a variant's name")?;
            if !names.insert(name) {
                let twice = format_args!("the variant `{name}` comes twice");
                return Err(self.tokens.error(offset, twice));
            }
            let payload = match self.tokens.eat(":") {
                true => self.ty()?,
                false => self.add(ParsedType::Node(Node::leaf(Kind::Unit))),
            };
            let form = match &self.drafts[payload] {
                ParsedType::Node(Node { kind: Kind::Unit, .. }) => Form::Unit,
                ParsedType::Node(Node { kind: Kind::Tuple, .. }) => Form::Tuple,
                ParsedType::Node(Node { kind: Kind::Struct, .. }) => Form::Struct,
                _ => Form::Newtype,
            };
            parts.push(Part::variant(name.to_owned(), form, payload));
        }
        Ok(match &parts[..] {
            [none, some]
                if none.name == "none" && none.form == Form::Unit && some.name == "some" =>
            {
                Node::around(Kind::Option, some.node)
            }
            _ => Node::new(Kind::Enum, parts),
        })
    }

    /// Makes a schema of the drafts that `root` reaches. Names elsewhere need not be defined.
    fn link(&mut self, root: Id) -> Result<Schema> {
        let root = self.resolve(root)?;
        let (mut nodes, mut pending): (Vec<Option<Node>>, _) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            nodes.resize(self.drafts.len(), None);
            let (None, ParsedType::Node(node)) = (&nodes[id], &self.drafts[id]) else { continue };
            let mut node = node.clone();
            for part in &mut node.parts {
                part.node = self.resolve(part.node)?;
                pending.push(part.node);
            }
            nodes[id] = Some(node);
        }
        let nodes = nodes.into_iter().map(|node| node.unwrap_or(Node::leaf(Kind::Unit)));
        Schema::new(nodes.collect(), root).map_err(|error| error.in_text(self.text, 0))
    }

    /// Follows names until a node is reached. A definition hides a standard type of its name.
    fn resolve(&mut self, start: Id) -> Result<Id> {
        let mut passed = HashSet::default();
        let mut id = start;
        loop {
            let mention = match &self.drafts[id] {
                ParsedType::Node(_) => break,
                ParsedType::Same(node) => {
                    id = *node;
                    break;
                }
                ParsedType::Name(mention) => mention,
            };
            let Mention { path, module, defines, text, offset } = mention;
            let (name, meant) =
                (path.join("::"), self.scopes.resolve(module, path).unwrap_or_default());
            let fault = |message: String| Error::schema(message).in_text(text, *offset);
            if let Some(definition) = self.definitions.get(&meant) {
                if !passed.insert(id) {
                    return Err(fault(format!(
                        "`{name}` has infinite size: it is only a name for itself"
                    )));
                }
                id = definition.draft;
            } else if let Some(mut node) = built_in(&meant) {
                if node.label().is_empty() {
                    give_name(&mut node, defines);
                }
                self.drafts[id] = ParsedType::Node(node);
            } else if ORDERING.contains(&&*meant) {
                let name = if defines.is_empty() { "Ordering" } else { defines }.to_owned();
                let unit = self.add(ParsedType::Node(Node::leaf(Kind::Unit)));
                let parts = ORDERING_VARIANTS.map(|name| Part::variant(name, Form::Unit, unit));
                self.drafts[id] = ParsedType::Node(Node::new(Kind::Enum, parts.into()).named(name));
            } else {
                let defined = self.definitions.keys().map(|path| &**path);
                let near = suggest(&name, defined.chain(built_in_names()));
                return Err(fault(format!("there is no type `{name:.80}`{near}")));
            }
        }
        for name in passed {
            self.drafts[name] = ParsedType::Same(id);
        }
        Ok(id)
    }
}
