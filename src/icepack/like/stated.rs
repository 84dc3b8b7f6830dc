//! Completes the options from the original's type table, for the types that it never held.

use crate::icepack::layout::{Decl, Layout};
use crate::icepack::options::Stated;
use crate::icepack::{Category, Document, Type, name};
use crate::schema::Kind;
use crate::schema::text::edit_distance;
use crate::{Error, Result, Schema};
use foldhash::HashMap;
use std::collections::BTreeSet;

/// What the user has stated, and what the original's names add to that.
pub(super) struct Conventions<'a> {
    stated: &'a Stated,
    /// The mapping under the completed options.
    pub layout: Layout,
    /// Whether the names have the short spelling, which C# never writes and this crate does.
    pub is_ours: bool,
    has_assembly: bool,
}

impl<'a> Conventions<'a> {
    pub fn new(original: &Document, stated: &'a Stated, schema: &Schema) -> Result<Self> {
        let types = original.types();
        let is_user = |ty: &&Type| !ty.name.starts_with("System.") && !ty.name.contains("[]");
        let mut by_name: HashMap<String, Vec<&Type>> = HashMap::default();
        for ty in types.iter().filter(is_user) {
            by_name.entry(name::simple(&ty.plain_name()).to_owned()).or_default().push(ty);
        }
        refuse_misspelled(stated, schema, &by_name)?;

        let mut completed = stated.clone();
        let is_ours = types.iter().all(|ty| version(&ty.name).is_none());
        let users = || types.iter().filter(is_user).map(|ty| name::split_assembly(&ty.name));
        let is_meant = |spelled: &&str| {
            stated.assembly.as_ref().is_none_or(|own| spelled.split(',').next() == Some(own))
        };
        let assembly = only(users().map(|(_, assembly)| assembly).filter(is_meant));
        completed.assembly = assembly.map(str::to_owned).or(completed.assembly);
        if is_ours && stated.namespace.is_none() {
            let namespace = |(full, _)| name::head(full).rsplit_once('.').map_or("", |it| it.0);
            completed.namespace = only(users().map(namespace)).map(str::to_owned);
        }
        let core = types.iter().filter(|ty| ty.name.starts_with("System."));
        if let (None, Some(core)) =
            (&stated.versions, core.filter_map(|ty| version(&ty.name)).next())
        {
            let own = types.iter().filter(is_user).find_map(|ty| version(&ty.name));
            completed.versions = Some([own.unwrap_or("0.0.0.0"), core].map(str::to_owned));
        }
        let has_assembly = completed.assembly.is_some();

        let unnamed = completed.clone();
        for node in schema.nodes().iter().filter(|node| !node.name.is_empty()) {
            let Some([ty]) = by_name.get(&*node.name).map(|all| &all[..]) else { continue };
            // A name would make the class of the other variants the base of the bare ones too.
            let is_nested = |other: &Type| name::outer(&other.plain_name()) == Some(&*node.name);
            if stated.bare.contains(&*node.name) && types.iter().any(is_nested) {
                continue;
            }
            completed.type_names.entry(node.name.to_string()).or_insert_with(|| ty.name.clone());
            if matches!(ty.category, Category::Struct(_)) && node.kind != Kind::Enum {
                completed.value_types.insert(node.name.to_string());
            }
        }
        // A name that matches by chance must not make the schema unusable.
        let layout = Layout::new(schema, &completed).or_else(|_| Layout::new(schema, &unnamed))?;
        Ok(Conventions { stated, layout, is_ours, has_assembly })
    }

    /// The statement that gives one of the user's types its name.
    pub fn type_name(&self, decl: &Decl) -> Option<&'a str> {
        let mut names = self.stated.type_names.values();
        names.find(|stated| name::split_assembly(stated).0 == decl.name).map(|stated| &**stated)
    }

    /// Whether the namespace and the assembly of one of the user's types are more than a guess.
    pub fn locates(&self, decl: &Decl) -> bool {
        let stated = self.type_name(decl);
        let has_assembly = stated.is_some_and(|full| !name::split_assembly(full).1.is_empty());
        self.is_ours
            || (stated.is_some() || self.stated.namespace.is_some())
                && (has_assembly || self.has_assembly)
    }
}

/// The text, if all are the same and it is not empty.
fn only<'t>(texts: impl Iterator<Item = &'t str>) -> Option<&'t str> {
    let mut texts: BTreeSet<&str> = texts.collect();
    texts.pop_first().filter(|first| texts.is_empty() && !first.is_empty())
}

fn version(spelled: &str) -> Option<&str> {
    name::split_assembly(spelled).1.split(',').find_map(|it| it.trim().strip_prefix("Version="))
}

/// One set of options may serve several schemas, so a name that this one lacks is a mistake only if
/// it is one slip away from a name that it has.
fn refuse_misspelled(
    stated: &Stated,
    schema: &Schema,
    in_file: &HashMap<String, Vec<&Type>>,
) -> Result<()> {
    let labels: BTreeSet<&str> = schema.nodes().iter().map(|node| node.label()).collect();
    let keys = stated.type_names.keys().chain(stated.enums.keys()).chain(stated.parents.keys());
    let keys = keys.chain(stated.fields.keys()).chain(&stated.value_types).chain(&stated.bare);
    let keys: BTreeSet<&str> = keys.filter_map(|key| key.split("::").next()).collect();
    let is_known = |key: &str| {
        labels.contains(key)
            || in_file.contains_key(key)
            || stated.parents.values().any(|class| class.name == key)
    };
    let sorted = |text: &str| {
        let mut letters: Vec<char> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    for key in keys.iter().filter(|key| !is_known(key) && key.len() > 3) {
        let lower = key.to_lowercase();
        let is_near = |label: &&&str| {
            let label = label.to_lowercase();
            let distance = edit_distance(&label.chars().collect::<Vec<char>>(), &lower);
            distance <= 1 || distance == 2 && sorted(&label) == sorted(&lower)
        };
        if let Some(label) = labels.iter().filter(|label| !keys.contains(*label)).find(is_near) {
            return Err(Error::unsupported(format_args!(
                "the options name a type `{key}`, which the value and the file lack; is `{label}` meant?"
            )));
        }
    }
    Ok(())
}
