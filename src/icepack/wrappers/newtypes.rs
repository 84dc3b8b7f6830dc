//! Newtypes that choose a C# type where no option reaches: at the root, and inside collections.

use super::{IsArray, IsSet, IsType};
use crate::schema::wrapper;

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

wrapper!(Array<T>, IsArray);
wrapper!(Set<T>, IsSet);
wrapper!(TypeName(String), IsType);
