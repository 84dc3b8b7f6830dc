//! Enums: a C# enum if no variant has data, and otherwise a class for each variant.

use super::build::Builder;
use super::classes::{ABSTRACT, CLASS, Record, hints};
use super::decl::{Decl, DeclKind, Ty};
use super::{Encoding, PlanId, PlannedSlot, Written};
use crate::base::{Prim, Scalar};
use crate::icepack::builtin::Builtin;
use crate::icepack::name;
use crate::icepack::options::Int;
use crate::icepack::wrappers::tag;
use crate::schema::{Choice, Form, Id, Kind, Node, Part};
use crate::{Error, Result};
use foldhash::HashSet;

impl<'a> Builder<'a> {
    /// The payloads that are written without a class round them.
    pub fn bare_payloads(&self, id: Id) -> impl Iterator<Item = Id> + use<'a> {
        let is_bare = self.stated.bare.contains(&self.outlines[id].key);
        let parts = self.nodes[id].parts.iter();
        parts.filter(move |part| is_bare && part.form == Form::Newtype).map(|part| part.node)
    }

    pub fn declare_enum(&mut self, id: Id) -> Result<PlanId> {
        let key = &self.outlines[id].key;
        if self.nodes[id].is_unit_enum() {
            return self.numbered(id);
        }
        if self.stated.enums.contains_key(key) {
            return Err(Error::unsupported(format_args!("`{key}` has data, and `enum_values`")));
        }
        let derives = |mut payload: Id| {
            if self.nodes[payload].kind == Kind::Shared {
                payload = self.nodes[payload].inner();
            }
            self.ancestors(&self.outlines[payload].key).any(|class| class.name == *key)
        };
        let has_base =
            self.stated.type_names.contains_key(key) || self.bare_payloads(id).all(derives);
        let ty = match has_base {
            true => self.add_user(id, self.registry.user(key, ABSTRACT)),
            false => self.registry.object(),
        };
        let plan = self.add(Encoding::Variants, ty, &[]);
        self.queue.push_back((id, plan));
        Ok(plan)
    }

    fn numbered(&mut self, id: Id) -> Result<PlanId> {
        let (parts, key) = (&self.nodes[id].parts, self.outlines[id].key.clone());
        let arguments = self.nodes[id].annotation(tag::VALUES);
        let (prim, values) = match (self.stated.enums.get(&key), arguments) {
            (Some((underlying, values)), _) => (underlying.prim(), values.clone()),
            (None, Some(arguments)) => annotated_values(arguments)?,
            (None, None) => (Prim::I32, (0..parts.len() as i128).collect()),
        };
        let scalars = values.iter().map(|&value| Scalar::from(value).convert(prim));
        let distinct = values.iter().collect::<HashSet<_>>().len();
        let Some(scalars) = scalars
            .collect::<Option<Vec<_>>>()
            .filter(|_| distinct == values.len() && distinct == parts.len())
        else {
            return Err(Error::unsupported(format_args!(
                "the `enum_values` of `{key}` must be {} different values of {}",
                parts.len(),
                prim.name()
            )));
        };
        let names: Vec<&str> = parts.iter().map(|part| &*part.name).collect();
        // C# keeps the number of an enum in a field of this name.
        let members =
            name::identifiers("value__", &names).into_iter().zip(values.clone()).collect();
        let underlying = self.registry.builtin(Builtin::Number(prim));
        let ty =
            self.add_user(id, self.registry.user(&key, DeclKind::Enum { underlying, members }));
        self.outlines[id].numbers = Some((prim, values));
        let plan = self.add(Encoding::Numbered, ty, &[]);
        self.plans[plan as usize].numbers = scalars;
        Ok(plan)
    }

    /// The slots of [`Encoding::Variants`]. serde does not tell a variant's name from its aliases, so
    /// each gets a class, and the value's own spelling chooses.
    pub fn variants(&mut self, id: Id) -> Result<Vec<PlannedSlot>> {
        let (node, key) = (&self.nodes[id], self.outlines[id].key.clone());
        let is_bare = self.stated.bare.contains(&key);
        let outer = self.registry.user(&key, ABSTRACT);
        let names: Vec<&str> = node.parts.iter().flat_map(Part::names).collect();
        let mut nested = name::identifiers(name::simple(&outer.name), &names).into_iter();
        let (mut base, mut slots, mut aliases) = (None, Vec::new(), Vec::new());
        for (index, part) in node.parts.iter().enumerate() {
            let offset = (node.parts.len() + aliases.len()) as u32;
            let is_bare = is_bare && part.form == Form::Newtype;
            let variant_key = self.variant_key(&key, part);
            for (spelling, nested) in nested.by_ref().take(part.names().count()).enumerate() {
                let planned = if is_bare {
                    self.bare(part.node, &variant_key)
                } else {
                    let decl = match self.stated.type_names.contains_key(&variant_key) {
                        true => self.registry.user(&variant_key, CLASS),
                        false => {
                            let name = format!("{}+{nested}", outer.name);
                            Decl { name, kind: CLASS, ..outer.clone() }
                        }
                    };
                    let base = *base.get_or_insert_with(|| self.registry.add(outer.clone()));
                    self.class(part, &variant_key, decl, base)
                };
                let (plan, ty) = planned.map_err(|error| node.in_part(index, error))?;
                let plain = name::plain(&self.registry.types[ty].name);
                let choice = Choice { index, spelling };
                self.outlines[id].variants.push(Written { plain, choice, is_bare });
                self.outlines[id].classes.push(ty);
                if spelling == 0 { &mut slots } else { &mut aliases }
                    .push(PlannedSlot { offset, plan });
            }
        }
        refuse_same_type(node, &self.outlines[id].variants)?;
        slots.append(&mut aliases);
        Ok(slots)
    }

    /// `Enum::Variant`, with whichever of the variant's names the options use.
    fn variant_key(&self, key: &str, part: &Part) -> String {
        let stated = self.stated;
        let is_stated = |key: &String| {
            stated.type_names.contains_key(key)
                || stated.parents.contains_key(key)
                || stated.fields.contains_key(key)
        };
        let spell = |name: &str| format!("{key}::{name}");
        part.names().map(spell).find(is_stated).unwrap_or_else(|| spell(&part.name))
    }

    fn class(&mut self, part: &Part, key: &str, decl: Decl, base: Ty) -> Result<(PlanId, Ty)> {
        let (ty, base) = (self.registry.add(decl), Some(base));
        let one_item = Node::around(Kind::Tuple, part.node);
        let (encoding, node) = match part.form {
            Form::Newtype => (Encoding::Holder, &one_item),
            _ => (Encoding::Object, &self.nodes[part.node]),
        };
        let fields = self.record(part.node, Record { ty, key, node, base })?;
        if encoding == Encoding::Object {
            self.outlines[part.node].classes.push(ty);
        }
        Ok((self.add(encoding, ty, &fields), ty))
    }

    fn bare(&mut self, payload: Id, key: &str) -> Result<(PlanId, Ty)> {
        let statements = self.statements(&Node::around(Kind::Tuple, payload), key, [])?;
        let plan = self.plan(payload, hints(self.nodes, payload, &statements[0])?)?;
        let ty = self.ty(plan);
        if self.can_be_null(plan)
            || [DeclKind::Object, ABSTRACT].contains(&self.registry.types[ty].kind)
        {
            return Err(Error::unsupported(format_args!(
                "{} has no one run-time type, so it cannot be among the `bare_variants`",
                self.nodes[payload].describe()
            )));
        }
        Ok((self.reference(plan), ty))
    }
}

/// The underlying type and the values in the arguments of [`tag::VALUES`].
fn annotated_values(arguments: &[u64]) -> Result<(Prim, Vec<i128>)> {
    let underlying =
        arguments.first().and_then(|&place| Int::PRIMS.get(usize::try_from(place).ok()?));
    let Some(&prim) = underlying else {
        return Err(Error::schema(format_args!("`{}` must start with 0 to 7", tag::VALUES)));
    };
    let value = |&bits: &u64| if prim.is_signed() { (bits as i64).into() } else { bits.into() };
    Ok((prim, arguments[1..].iter().map(value).collect()))
}

/// A reader tells variants apart by their run-time types alone.
fn refuse_same_type(node: &Node, variants: &[Written]) -> Result<()> {
    let mut first = foldhash::HashMap::default();
    for written in variants {
        let index = *first.entry(&written.plain).or_insert(written.choice.index);
        if index != written.choice.index {
            return Err(Error::unsupported(format_args!(
                "the variants `{}` and `{}` are both written as `{}`",
                node.parts[index].name,
                node.parts[written.choice.index].name,
                name::shown(&written.plain)
            )));
        }
    }
    Ok(())
}
