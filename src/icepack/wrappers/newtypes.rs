//! Newtypes that choose a C# type where no option reaches: at the root, and inside collections.

use crate::schema::{annotated, newtype, serde_as_content};

/// A `Vec` that is written as `T[]`, and not as `List<T>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Array<T>(pub Vec<T>);

/// A `Vec` that is written as `HashSet<T>`. It keeps the order of the file, and it is for you
/// to keep its items distinct.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set<T>(pub Vec<T>);

/// A `System.Type`, by its name as the file spells it, such as `Game.Player, Game`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeName(pub String);

annotated!([T] Array<T>, "DotNetArray");
newtype!(Array<T>);
serde_as_content!([T] Array<T>, Vec<T>);

annotated!([T] Set<T>, "DotNetSet");
newtype!(Set<T>);
serde_as_content!([T] Set<T>, Vec<T>);

annotated!([] TypeName, "DotNetType");
newtype!(TypeName(String));
serde_as_content!([] TypeName, String);
