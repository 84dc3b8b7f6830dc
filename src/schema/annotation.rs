//! How this crate's own types speak to the tracer through serde: by reserved names.
//! Other crates' formats see ordinary newtypes and tuple structs.

use super::Annotation;
use crate::base::FixedBytes;
use crate::base::prelude::*;
use crate::erased::VisitorType;
use core::fmt;
use core::marker::PhantomData;
use serde::de::{Deserialize, Deserializer, Expected, Visitor};
use serde::ser::{Serialize, Serializer};

/// Starts every reserved name. It is a legal identifier, which some text formats insist on.
pub(crate) const PREFIX: &str = "__polywire_";
/// A newtype whose content is a dynamic position.
pub(crate) const DYNAMIC: &str = "__polywire_Dynamic";
pub(crate) const SHARED: &str = "__polywire_Shared";
pub(crate) const WEAK: &str = "__polywire_Weak";
/// serde_json's `RawValue`, which writes a struct of one string, and asks for a newtype to read it.
pub(crate) const RAW_JSON: &str = "$serde_json::private::RawValue";
/// A tuple struct that is an array, of any length.
pub(crate) const ARRAY: &str = "__polywire_Array";
/// The same for `u8`, when the visitor also takes them all at once as bytes.
pub(crate) const BYTE_ARRAY: &str = "__polywire_ByteArray";

/// A wrapper type that puts an [`Annotation`] on the node of its content.
///
/// It is written with [`serialize`], and read with [`deserialize`].
pub(crate) trait Annotated {
    /// [`PREFIX`], then the annotation's tag.
    const NAME: &'static str;

    fn args() -> Vec<u64> {
        Vec::new()
    }
}

/// Writes the content of the wrapper `N`.
#[inline]
pub(crate) fn serialize<N: Annotated, S: Serializer>(
    content: &(impl Serialize + ?Sized),
    output: S,
) -> Result<S::Ok, S::Error> {
    output.serialize_newtype_struct(N::NAME, content)
}

/// Reads the content `T` of the wrapper `N`.
#[inline]
pub(crate) fn deserialize<'de, N: Annotated, T: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
) -> Result<T, D::Error> {
    struct Content<N, T>(PhantomData<(N, T)>);

    impl<'de, N: Annotated, T: Deserialize<'de>> Visitor<'de> for Content<N, T> {
        type Value = T;

        /// serde's names are static, so the arguments travel as the alternate form of this text.
        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            if f.alternate() {
                N::args().iter().try_for_each(|arg| write!(f, "{arg} "))
            } else {
                write!(f, "a {}", N::NAME.trim_start_matches(PREFIX))
            }
        }

        #[inline]
        fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<T, D::Error> {
            T::deserialize(input)
        }
    }

    input.deserialize_newtype_struct(N::NAME, Content::<N, T>(PhantomData))
}

/// The annotation behind a newtype's name, if the name is reserved.
pub(super) fn of_newtype(name: &'static str, visitor: &dyn Expected) -> Option<Annotation> {
    let tag = name.strip_prefix(PREFIX)?;
    let args: Vec<u64> =
        format!("{visitor:#}").split(' ').filter_map(|arg| arg.parse().ok()).collect();
    Some(Annotation::new(tag, args))
}

/// What the name of another crate's type says about its bytes.
pub(super) fn of_bytes(visitor: VisitorType) -> Vec<Annotation> {
    let Some(FixedBytes { len, is_big_endian }) = visitor.value_name.fixed_bytes() else {
        return Vec::new();
    };
    let mut annotations = vec![Annotation::new(Annotation::LENGTH, [len])];
    if is_big_endian {
        annotations.push(Annotation::new(Annotation::BIG_ENDIAN, []));
        if !visitor.name.is_beside(visitor.value_name) {
            annotations.push(Annotation::new(Annotation::CUSTOM_ORDER, []));
        }
    }
    annotations
}
