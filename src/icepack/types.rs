//! The entries of a file's type table, and their bytes. `Document` and the writer share them.

use super::{name, text};
use crate::base::word::write_word;
use crate::{Error, Result};

/// The version that this crate writes.
pub(super) const VERSION: u16 = 7;

/// The size of an object id or a type id.
pub(super) const ID: usize = 4;

/// An entry of the type table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub(super) name: String,
    pub(super) category: Category,
}

/// What kind of type an entry is, and the rest of the entry. Sizes are those of slots, in bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// A number, `bool`, `char`, `decimal` or `string`.
    Scalar,
    /// `T[]`, with the size of an item.
    Array(u32),
    /// `List<T>`, with the size of an item.
    List(u32),
    /// `HashSet<T>`, with the size of an item.
    Set(u32),
    /// `Dictionary<K, V>`, with the sizes of a key and a value.
    Dictionary(u32, u32),
    /// A struct.
    Struct(Vec<Field>),
    /// A class.
    Class {
        /// The type id of the base class, or 0.
        parent: u32,
        /// Its own fields, then the inherited ones that it can see.
        fields: Vec<Field>,
    },
    /// An enum, with the type id of its underlying integer.
    Enum(u32),
    /// `System.Type`.
    Type,
}

/// A field of a struct or a class. The file does not say what type it has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub(super) name: String,
    pub(super) size: u32,
}

impl Field {
    /// A field whose slot has `size` bytes.
    pub fn new(name: impl Into<String>, size: u32) -> Self {
        Field { name: name.into(), size }
    }

    /// The name in the file, which for the auto-property `Hp` is `<Hp>k__BackingField`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size of its slot, in bytes.
    pub fn size(&self) -> u32 {
        self.size
    }
}

impl Type {
    /// An entry for the type that .NET knows as `name`, such as `Game.Player, Game`.
    pub fn new(name: impl Into<String>, category: Category) -> Self {
        Type { name: name.into(), category }
    }

    /// The name as the file spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without assemblies, as in ``System.Collections.Generic.List`1[Game.Item]``.
    pub fn plain_name(&self) -> String {
        name::plain(&self.name)
    }

    /// The kind of type, and what the file says about it.
    pub fn category(&self) -> &Category {
        &self.category
    }

    /// The fields of a struct, or of a class's own level. Other types have none.
    pub fn fields(&self) -> &[Field] {
        match &self.category {
            Category::Struct(fields) | Category::Class { fields, .. } => fields,
            _ => &[],
        }
    }

    /// The type id of the base class, or 0.
    pub(super) fn parent(&self) -> u32 {
        match self.category {
            Category::Class { parent, .. } => parent,
            _ => 0,
        }
    }

    /// Whether it is a class whose one field is `Item1`. A field cannot have the name of its class,
    /// so in a class called `Item1` it is `Item1_`.
    pub(super) fn is_holder(&self) -> bool {
        matches!(self.category, Category::Class { .. })
            && matches!(self.fields(), [field] if matches!(&*field.name, "Item1" | "Item1_"))
    }

    pub(super) fn instance_size(&self) -> u64 {
        self.fields().iter().map(|field| u64::from(field.size)).sum()
    }

    /// Appends the entry, and gives where it has the id of its parent or its underlying type.
    pub(super) fn write(&self, output: &mut Vec<u8>) -> Result<Option<usize>> {
        text::write(output, &self.name)?;
        output.push(self.category.code());
        let start = output.len();
        let instance_size = || count(self.instance_size(), "bytes in an instance");
        match self.category {
            Category::Scalar | Category::Type => {}
            Category::Array(n) | Category::List(n) | Category::Set(n) | Category::Enum(n) => {
                write_word(output, n);
            }
            Category::Dictionary(key, value) => {
                write_word(output, key);
                write_word(output, value);
            }
            Category::Struct(_) => {
                write_word(output, instance_size()?);
                self.write_fields(output)?;
            }
            Category::Class { parent, .. } => {
                write_word(output, instance_size()?);
                write_word(output, parent);
                self.write_fields(output)?;
            }
        }
        Ok(match self.category {
            Category::Enum(_) => Some(start),
            Category::Class { .. } => Some(start + 4),
            _ => None,
        })
    }

    fn write_fields(&self, output: &mut Vec<u8>) -> Result<()> {
        write_word(output, count(self.fields().len(), "fields")?);
        for field in self.fields() {
            text::write(output, &field.name)?;
            write_word(output, field.size);
        }
        Ok(())
    }
}

/// What each category is called, by its code.
pub(super) const CATEGORIES: [&str; 9] =
    ["scalar", "array", "list", "set", "dictionary", "struct", "class", "enum", "type"];

impl Category {
    /// A word for the category: `scalar`, `array`, `list`, `set`, `dictionary`, `struct`, `class`,
    /// `enum` or `type`.
    pub fn name(&self) -> &'static str {
        CATEGORIES[usize::from(self.code())]
    }

    fn code(&self) -> u8 {
        match self {
            Category::Scalar => 0,
            Category::Array(_) => 1,
            Category::List(_) => 2,
            Category::Set(_) => 3,
            Category::Dictionary(..) => 4,
            Category::Struct(_) => 5,
            Category::Class { .. } => 6,
            Category::Enum(_) => 7,
            Category::Type => 8,
        }
    }

    /// The size of one item or entry of a collection.
    pub(super) fn stride(&self) -> Option<u64> {
        match *self {
            Category::Array(size) | Category::List(size) | Category::Set(size) => Some(size.into()),
            Category::Dictionary(key, value) => Some(u64::from(key) + u64::from(value)),
            _ => None,
        }
    }
}

/// Writes all that comes before the first object entry. `entries` are the bytes of the `types`.
pub(super) fn write_head(
    output: &mut Vec<u8>,
    version: u16,
    (types, entries): (usize, &[u8]),
    objects: usize,
) -> Result<()> {
    output.extend_from_slice(&version.to_le_bytes());
    write_word(output, count(types, "types")?);
    output.extend_from_slice(entries);
    write_word(output, count(objects, "objects")?);
    Ok(())
}

/// Checks a count or a size, which the format stores as an `i32`.
#[inline]
pub(super) fn count(count: impl TryInto<i32>, of: &str) -> Result<u32> {
    let refuse = |_| Error::too_many("Icepack", i32::MAX as u64, of);
    count.try_into().map(|count| count as u32).map_err(refuse)
}

/// Offsets are kept in 32 bits.
#[cold]
pub(super) fn too_large() -> Error {
    Error::limit("an Icepack file must be smaller than 4 GiB")
}
