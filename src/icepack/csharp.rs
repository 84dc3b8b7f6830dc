//! Prints the C# declarations and registrations for a layout.

use super::layout::{Decl, DeclKind, Layout, Ty};
use super::name;
use crate::base::escape::Plain;
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

const USINGS: [&str; 4] =
    ["System", "System.Collections.Generic", "System.Runtime.CompilerServices", "System.Text"];

/// The reserved words, and the contextual ones that cannot name a type.
const KEYWORDS: &str = "abstract as base bool break byte case catch char checked class const \
    continue decimal default delegate do double else enum event explicit extern false finally fixed \
    float for foreach goto if implicit in int interface internal is lock long namespace new null \
    object operator out override params private protected public readonly ref return sbyte sealed \
    short sizeof stackalloc static string struct switch this throw true try typeof uint ulong \
    unchecked unsafe ushort using virtual void volatile while __arglist __makeref __reftype \
    __refvalue async await dynamic extension file nint nuint partial record required scoped var";

/// A namespace or a type, with the types in it.
#[derive(Default)]
struct Scope<'a> {
    decl: Option<&'a Decl>,
    /// In the order of the layout.
    inner: Vec<(&'a str, Scope<'a>)>,
    /// The place of each name in `inner`.
    places: BTreeMap<&'a str, usize>,
}

struct Printer<'a> {
    types: &'a [Decl],
    /// For each word in the names of the user's types, the namespaces and types that it names.
    meanings: BTreeMap<&'a str, BTreeSet<&'a str>>,
    /// The namespace being printed.
    namespace: &'a str,
    text: String,
    indent: usize,
}

pub(super) fn print(layout: &Layout) -> Result<String> {
    let mut printer = Printer {
        types: &layout.types,
        meanings: BTreeMap::new(),
        namespace: "",
        text: String::new(),
        indent: 0,
    };
    let mut namespaces = BTreeMap::from([(&*layout.namespace, Scope::default())]);
    printer.learn(&layout.namespace)?;
    for decl in layout.types.iter().filter(|decl| decl.arguments.is_empty()) {
        if !decl.is_user {
            segments(&decl.name).map(drop)?;
            continue;
        }
        printer.learn(&decl.name)?;
        let (namespace, nesting) = decl.name.rsplit_once('.').unwrap_or(("", &decl.name));
        if namespace.is_empty() && nesting.split('+').next() == Some("System") {
            return Err(Error::unsupported(
                "a type called `System` in the empty namespace hides all of .NET from C# source; \
                 give it a `namespace` or a `type_name`",
            ));
        }
        let scope = nesting.split('+').fold(namespaces.entry(namespace).or_default(), Scope::child);
        // A base class is there once for each child, and the enum of its name has it without fields.
        let weight = |decl: &Decl| (!is_abstract(decl), decl.fields.len(), decl.base().is_some());
        scope.decl = scope.decl.into_iter().chain([decl]).max_by_key(|decl| weight(decl));
    }

    let users = layout.types.iter().filter(|decl| decl.is_user);
    let assemblies = users.filter_map(|decl| decl.assembly.split(',').next());
    for assembly in assemblies.collect::<BTreeSet<_>>() {
        printer.line(format!("// Files name the assembly {}.", Plain(assembly)));
    }
    printer.line("#nullable disable");
    USINGS.iter().for_each(|namespace| printer.line(format!("using {namespace};")));
    for (&namespace, scope) in &namespaces {
        printer.namespace = namespace;
        printer.line("");
        if !namespace.is_empty() {
            printer.open(format!("namespace {}", path(namespace)));
        }
        printer.declare_all(scope, false);
        if namespace == layout.namespace {
            printer.registrations(!scope.inner.is_empty());
        }
        if !namespace.is_empty() {
            printer.close();
        }
    }
    Ok(printer.text)
}

/// The words of a name that comes from the options.
fn segments(full: &str) -> Result<impl Iterator<Item = &str>> {
    let segments = full.split(['.', '+']).filter(|_| !full.is_empty());
    if segments.clone().any(|segment| name::identifier(segment) != segment) {
        let fault = format!("C# source cannot declare `{}`", name::shown(full));
        return Err(Error::unsupported(fault));
    }
    Ok(segments)
}

/// C# measures a type as it is registered, so each struct must come before all that hold it.
fn registration_order(types: &[Decl]) -> Vec<Ty> {
    let (mut order, mut is_started) = (Vec::new(), vec![false; types.len()]);
    let mut stack: Vec<(Ty, bool)> = (0..types.len()).rev().map(|ty| (ty, false)).collect();
    while let Some((ty, has_its_needs)) = stack.pop() {
        if has_its_needs {
            order.push(ty);
        } else if !std::mem::replace(&mut is_started[ty], true) {
            let needs: Vec<Ty> = types[ty].needs(|ty| &types[ty]).collect();
            stack.push((ty, true));
            stack.extend(needs.into_iter().rev().map(|needed| (needed, false)));
        }
    }
    order
}

fn is_abstract(decl: &Decl) -> bool {
    matches!(decl.kind, DeclKind::Class { is_abstract: true, .. })
}

/// A name as source spells it: a keyword needs `@` to be an identifier.
fn word(name: &str) -> String {
    static SORTED: LazyLock<BTreeSet<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
    if SORTED.contains(name) { format!("@{name}") } else { name.into() }
}

fn path(name: &str) -> String {
    name.split(['.', '+']).map(word).collect::<Vec<_>>().join(".")
}

impl<'a> Scope<'a> {
    fn child<'s>(&'s mut self, name: &'a str) -> &'s mut Self {
        let index = *self.places.entry(name).or_insert_with(|| {
            self.inner.push((name, Scope::default()));
            self.inner.len() - 1
        });
        &mut self.inner[index].1
    }
}

impl<'a> Printer<'a> {
    /// Adds the words of a dotted name to `meanings`.
    fn learn(&mut self, full: &'a str) -> Result<()> {
        let mut end = 0;
        for segment in segments(full)? {
            end += segment.len();
            self.meanings.entry(segment).or_default().insert(&full[..end]);
            end += 1;
        }
        Ok(())
    }

    fn line(&mut self, line: impl AsRef<str>) {
        if !line.as_ref().is_empty() {
            self.text.extend(std::iter::repeat_n("    ", self.indent));
        }
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn open(&mut self, head: String) {
        self.line(head);
        self.line("{");
        self.indent += 1;
    }

    fn close(&mut self) {
        self.indent -= 1;
        self.line("}");
    }

    /// How source names a type: short, unless another type could be meant.
    fn spell(&self, ty: Ty) -> String {
        let decl = &self.types[ty];
        let arguments: Vec<String> = decl.arguments.iter().map(|&ty| self.spell(ty)).collect();
        let head = decl.name.split('`').next().unwrap_or_default();
        match decl.kind {
            _ if decl.is_user => {
                let (namespace, nesting) = head.rsplit_once('.').unwrap_or(("", head));
                let first = nesting.split('+').next().unwrap_or(nesting);
                let is_clear = namespace == self.namespace && self.meanings[first].len() == 1;
                if is_clear { path(nesting) } else { format!("global::{}", path(head)) }
            }
            DeclKind::Builtin(builtin) => builtin.keyword().to_owned(),
            DeclKind::String => "string".to_owned(),
            _ if head == name::OBJECT => "object".to_owned(),
            DeclKind::Array => format!("{}[]", arguments[0]),
            _ if arguments.is_empty() => self.framework(head),
            _ => format!("{}<{}>", self.framework(head), arguments.join(", ")),
        }
    }

    /// A .NET type by its last word, unless no `using` covers it or a user's type has that word.
    fn framework(&self, full: &str) -> String {
        match full.rsplit_once('.') {
            Some((namespace, last))
                if USINGS.contains(&namespace) && !self.meanings.contains_key(last) =>
            {
                last.to_owned()
            }
            _ => format!("global::{}", path(full)),
        }
    }

    fn declare_all(&mut self, scope: &Scope<'_>, mut needs_gap: bool) {
        for (name, scope) in &scope.inner {
            if std::mem::replace(&mut needs_gap, true) {
                self.line("");
            }
            self.declare(name, scope);
        }
    }

    fn declare(&mut self, name: &str, scope: &Scope<'_>) {
        let kind = match scope.decl.map(|decl| &decl.kind) {
            None => "static class",
            Some(DeclKind::Enum { .. }) => "enum",
            Some(DeclKind::Struct) => "struct",
            Some(DeclKind::Class { is_abstract: true, .. }) => "abstract class",
            Some(_) => "class",
        };
        let base = scope.decl.and_then(Decl::base).map(|base| format!(" : {}", self.spell(base)));
        let head = format!("public {kind} {}{}", word(name), base.unwrap_or_default());
        let members = scope.decl.map(|decl| self.members(decl)).unwrap_or_default();
        if members.is_empty() && scope.inner.is_empty() {
            return self.line(head + " { }");
        }
        self.open(head);
        members.iter().for_each(|member| self.line(member));
        self.declare_all(scope, !members.is_empty());
        self.close();
    }

    fn members(&self, decl: &Decl) -> Vec<String> {
        if let DeclKind::Enum { members, .. } = &decl.kind {
            return members
                .iter()
                .map(|(name, value)| format!("{} = {value},", word(name)))
                .collect();
        }
        let own = decl.fields.iter().filter(|field| !field.is_inherited);
        let declared = own.map(|field| {
            let (ty, member) = (self.spell(field.ty), name::member(&field.name));
            match (member != field.name, field.is_private) {
                (true, _) => format!("public {ty} {} {{ get; set; }}", word(member)),
                (_, true) => format!("private {ty} {};", word(member)),
                _ => format!("public {ty} {};", word(member)),
            }
        });
        declared.collect()
    }

    /// The library knows scalars, strings, `object`, `Type` and collections by itself.
    fn registrations(&mut self, needs_gap: bool) {
        let mut class = "IcepackTypes".to_owned();
        while self.meanings.contains_key(&*class) {
            class.push('_');
        }
        if needs_gap {
            self.line("");
        }
        self.open(format!("public static class {class}"));
        self.line(format!("// {class}.Register(type => serializer.RegisterType(type));"));
        let (action, ty) = (self.framework("System.Action"), self.framework(name::TYPE));
        self.open(format!("public static void Register({action}<{ty}> register)"));
        let mut seen = BTreeSet::new();
        for ty in registration_order(self.types) {
            let decl = &self.types[ty];
            let is_record = matches!(decl.kind, DeclKind::Struct | DeclKind::Class { .. });
            if (is_record || decl.is_user) && decl.name != name::OBJECT && seen.insert(&decl.name) {
                self.line(format!("register(typeof({}));", self.spell(ty)));
            }
        }
        self.close();
        self.close();
    }
}
