//! Collects the C# types of one schema, and spells their names.

use super::decl::{Decl, DeclKind, Member, Ty};
use crate::base::Prim;
use crate::icepack::builtin::{Builtin, Wrapped};
use crate::icepack::name::{self, TUPLE_ITEMS};
use crate::icepack::options::Stated;
use crate::{Error, Result};
use foldhash::HashMap;

const DEFAULT_NAME: &str = "App";
/// A generic type's name holds those of its arguments, so it can double with each level.
const MAX_NAME_LEN: usize = 1 << 16;

pub(super) struct Registry<'a> {
    stated: &'a Stated,
    pub types: Vec<Decl>,
    core: HashMap<(String, Vec<Ty>), Ty>,
}

impl<'a> Registry<'a> {
    pub fn new(stated: &'a Stated) -> Self {
        Registry { stated, types: Vec::new(), core: HashMap::default() }
    }

    pub fn add(&mut self, decl: Decl) -> Ty {
        self.types.push(decl);
        self.types.len() - 1
    }

    pub fn namespace(&self) -> &'a str {
        self.stated.namespace.as_deref().unwrap_or(DEFAULT_NAME)
    }

    fn core_assembly(&self) -> String {
        self.stated.versions.as_ref().map_or_else(String::new, |[_, version]| {
            let token = "PublicKeyToken=7cec85d7bea7798e";
            format!("System.Private.CoreLib, Version={version}, Culture=neutral, {token}")
        })
    }

    fn user_assembly(&self, given: &str) -> String {
        let name = match given {
            "" => self.stated.assembly.as_deref().unwrap_or(DEFAULT_NAME),
            given => given,
        };
        match &self.stated.versions {
            Some([version, _]) if !name.contains(',') => {
                format!("{name}, Version={version}, Culture=neutral, PublicKeyToken=null")
            }
            _ => name.to_owned(),
        }
    }

    /// The user's type that the options know as `key`.
    pub fn user(&self, key: &str, kind: DeclKind) -> Decl {
        let (name, assembly) = match self.stated.type_names.get(key) {
            Some(stated) => {
                let (name, assembly) = name::split_assembly(stated);
                (name.to_owned(), assembly)
            }
            None if self.namespace().is_empty() => (name::identifier(key), ""),
            None => (format!("{}.{}", self.namespace(), name::identifier(key)), ""),
        };
        let is_user = !(assembly.is_empty() && name.starts_with("System."));
        let assembly = if is_user { self.user_assembly(assembly) } else { self.core_assembly() };
        Decl { is_user, ..Decl::new(name, assembly, kind) }
    }

    /// A type of the core library without arguments.
    pub fn simple(&mut self, name: &str, kind: DeclKind, fields: Vec<Member>) -> Ty {
        let decl = Decl { fields, ..Decl::new(name.to_owned(), self.core_assembly(), kind) };
        self.intern(name, decl)
    }

    fn intern(&mut self, head: &str, decl: Decl) -> Ty {
        let next = self.types.len();
        let ty = *self.core.entry((head.to_owned(), decl.arguments.clone())).or_insert(next);
        if ty == next { self.add(decl) } else { ty }
    }

    pub fn object(&mut self) -> Ty {
        self.simple(name::OBJECT, DeclKind::Object, Vec::new())
    }

    pub fn builtin(&mut self, builtin: Builtin) -> Ty {
        self.simple(builtin.name(), DeclKind::Builtin(builtin), Vec::new())
    }

    pub fn wrapped(&mut self, wrapped: Wrapped) -> Ty {
        let field = |&(name, prim)| Member::new(name, self.builtin(Builtin::Number(prim)), 0);
        let fields = wrapped.fields().iter().map(field).collect();
        self.simple(wrapped.name(), DeclKind::Struct, fields)
    }

    fn generic(
        &mut self,
        head: &str,
        arguments: &[Ty],
        kind: DeclKind,
        fields: Vec<Member>,
    ) -> Result<Ty> {
        let spelled: Vec<_> = arguments.iter().map(|&ty| self.types[ty].spelled()).collect();
        let (name, assembly) = match kind {
            DeclKind::Array => {
                let item = &self.types[arguments[0]];
                (format!("{}[]", item.name), item.assembly.clone())
            }
            _ => (format!("{head}[[{}]]", spelled.join("],[")), self.core_assembly()),
        };
        if name.len() > MAX_NAME_LEN {
            let fault = format_args!("the C# name of this type takes over {MAX_NAME_LEN} bytes");
            return Err(Error::limit(fault));
        }
        let decl = Decl { fields, arguments: arguments.into(), ..Decl::new(name, assembly, kind) };
        Ok(self.intern(head, decl))
    }

    /// An array, a list, a set or a dictionary.
    pub fn collection(&mut self, kind: DeclKind, arguments: &[Ty]) -> Result<Ty> {
        let head = match kind {
            DeclKind::List => name::LIST,
            DeclKind::Set => name::SET,
            DeclKind::Dictionary => name::DICTIONARY,
            _ => "",
        };
        self.generic(head, arguments, kind, Vec::new())
    }

    pub fn strong_box(&mut self, value: Ty) -> Result<Ty> {
        let kind = DeclKind::Class { parent: None, is_abstract: false };
        self.generic(name::STRONG_BOX, &[value], kind, vec![Member::new("Value", value, 0)])
    }

    pub fn nullable(&mut self, value: Ty) -> Result<Ty> {
        let flag = Member::new("hasValue", self.builtin(Builtin::Number(Prim::Bool)), 0);
        let fields = vec![flag, Member::new("value", value, 0)];
        self.generic(name::NULLABLE, &[value], DeclKind::Struct, fields)
    }

    pub fn tuple(&mut self, items: &[Ty]) -> Result<Ty> {
        let mut rest = None;
        for own in items.chunks(TUPLE_ITEMS).rev() {
            let item = |(index, &ty)| Member::new(name::item(index), ty, index);
            let mut fields: Vec<_> = own.iter().enumerate().map(item).collect();
            fields.extend(rest.map(|rest| Member::new("Rest", rest, TUPLE_ITEMS)));
            let arguments: Vec<_> = fields.iter().map(|field| field.ty).collect();
            let head = format!("{}`{}", name::TUPLE, fields.len());
            rest = Some(self.generic(&head, &arguments, DeclKind::Struct, fields)?);
        }
        Ok(rest.unwrap_or_else(|| self.simple(name::TUPLE, DeclKind::Struct, Vec::new())))
    }

    /// Works out the size and the links of every type.
    pub fn finish(mut self) -> Result<Vec<Decl>> {
        let count = self.types.len();
        let (mut started, mut done) = (vec![false; count], vec![false; count]);
        let mut stack: Vec<Ty> = (0..count).rev().collect();
        while let Some(&ty) = stack.last() {
            let (decl, types) = (&self.types[ty], |ty: Ty| &self.types[ty]);
            // A type is met twice: to put all that it needs on the stack, and once those are done.
            if !std::mem::replace(&mut started[ty], true) {
                let below = stack.len();
                stack.extend(decl.needs(types).filter(|&needed| !done[needed]));
                if let Some(&needed) = stack[below..].iter().find(|&&needed| started[needed]) {
                    let name = name::shown(&self.types[needed].name);
                    let fault =
                        format_args!("`{name}` holds itself, so it cannot be a `value_type`");
                    return Err(Error::unsupported(fault));
                }
                stack[below..].reverse();
                continue;
            }
            if !std::mem::replace(&mut done[ty], true) {
                (self.types[ty].size, self.types[ty].links) = decl.measure(ty, types)?;
            }
            stack.pop();
        }
        Ok(self.types)
    }
}
