//! serde's `Serialize` and `Serializer` as traits that can be objects.

use crate::Result;
use crate::base::Scalar;
use crate::base::plain::PlainVec;

/// A value to write. Any `&T` is one, if `T` is `Serialize`.
pub(crate) trait Value {
    fn write_to(&self, output: &mut dyn Output) -> Result<()>;
}

/// Takes one value: a single call, or [`Output::start`], the parts, and [`Output::end`].
pub(crate) trait Output {
    fn is_human_readable(&self) -> bool;

    fn scalar(&mut self, value: Scalar) -> Result<()>;
    fn text(&mut self, value: &str) -> Result<()>;
    fn bytes(&mut self, value: &[u8]) -> Result<()>;
    fn unit(&mut self) -> Result<()>;
    fn none(&mut self) -> Result<()>;
    /// `is_option` says whether the content is an `Option` itself.
    fn some(&mut self, content: &dyn Value, is_option: bool) -> Result<()>;
    fn newtype(&mut self, name: &'static str, content: &dyn Value) -> Result<()>;
    fn unit_variant(&mut self, variant: Variant) -> Result<()>;
    fn newtype_variant(&mut self, variant: Variant, payload: &dyn Value) -> Result<()>;
    /// Takes a whole `Vec` and returns true, or asks for its items one by one.
    fn plain_vec(&mut self, items: PlainVec<'_>) -> Result<bool>;

    fn start(&mut self, start: Start) -> Result<()>;
    fn item(&mut self, value: &dyn Value) -> Result<()>;
    fn key(&mut self, key: &dyn Value) -> Result<()>;
    fn value(&mut self, value: &dyn Value) -> Result<()>;
    /// [`Output::key`] and [`Output::value`] together, which spares each entry of a JSON
    /// document three calls through a pointer.
    fn text_entry(&mut self, key: &str, value: &dyn Value) -> Result<()> {
        self.key(&key)?;
        self.value(value)
    }
    fn field(&mut self, name: &'static str, value: &dyn Value) -> Result<()>;
    fn skip_field(&mut self, name: &'static str) -> Result<()>;
    fn end(&mut self) -> Result<()>;
}

/// The start of a compound, with serde's hint at its length.
#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// A sequence that may be a set or a heap.
    Items(Option<usize>),
    /// A tuple, a tuple struct, or a sequence whose order is known to matter.
    List(Option<usize>),
    Map(Option<usize>),
    Struct(&'static str, usize),
    /// A tuple variant or a struct variant.
    Variant(Variant, usize),
}

/// A variant, as serde gives it.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    /// The name of the enum.
    pub of: &'static str,
    pub index: u32,
    pub name: &'static str,
    pub form: Form,
}

/// How a variant is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Unit,
    Newtype,
    Tuple,
    Struct,
}
