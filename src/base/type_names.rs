//! Every rule that reads [`std::any::type_name`].
//!
//! serde does not tell an array from a tuple, or a derived visitor from one written by hand, so
//! stored bytes depend on these rules. Neither rustc nor serde promises the names, and so the
//! tracer's self-check tries each rule before it traces anything.

/// The name of a type, which only the rules below can read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TypeName(&'static str);

/// Another crate's type that serde sees as bytes of any length, though it has one length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FixedBytes {
    pub len: u64,
    /// Whether they are an unsigned integer, most significant byte first.
    pub is_big_endian: bool,
}

impl TypeName {
    #[inline]
    pub fn of<T: ?Sized>() -> Self {
        TypeName(core::any::type_name::<T>())
    }

    /// A visitor that `#[derive(Deserialize)]` made, which takes a struct's fields by position.
    pub fn is_derived_visitor(self) -> bool {
        self.0.contains("__Visitor")
    }

    /// A visitor of serde's own, as for `Duration`. These take fields by position too.
    pub fn is_serde_visitor(self) -> bool {
        self.0.starts_with("serde_core::")
    }

    /// The one visitor behind which erased-serde hides all others.
    pub fn is_erased_visitor(self) -> bool {
        self.0.contains("dyn erased_serde") || self.0.contains(SELF_CHECK_OF_ERASED)
    }

    pub fn is_tuple(self) -> bool {
        self.0.starts_with('(')
    }

    pub fn is_array(self) -> bool {
        self.0.starts_with('[')
    }

    #[inline]
    pub fn is_option(self) -> bool {
        self.0.starts_with("core::option::Option<")
    }

    /// This crate's `Weak`.
    pub fn is_weak(self) -> bool {
        self.generic().is_some_and(|(krate, name, _)| (krate, name) == (OWN_CRATE, "Weak"))
    }

    /// A reference to one of std's collections that keep their order. No stored byte depends on it.
    #[inline]
    pub fn is_list(self) -> bool {
        self.0.starts_with("&alloc::vec::Vec<")
            || self.0.starts_with("&[")
            || self.0.starts_with("&alloc::collections::vec_deque::")
            || self.0.starts_with("&alloc::collections::linked_list::")
    }

    /// Whether this is a slice or a `Vec` of the type that `list` has as its first argument, or of
    /// references to that. No stored byte depends on it.
    pub fn is_slice_for(self, list: TypeName) -> bool {
        let name = self.0.trim_start_matches('&');
        let slice = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let item = slice.or_else(|| name.strip_prefix("alloc::vec::Vec<")?.strip_suffix('>'));
        item.zip(list.0.split_once('<')).is_some_and(|(item, (_, arguments))| {
            let item = item.trim_start_matches('&');
            let boxed = || arguments.strip_prefix('[')?.strip_prefix(item);
            let rest = arguments.strip_prefix(item).or_else(boxed);
            rest.is_some_and(|rest| rest.starts_with(['>', ',', ']']))
        })
    }

    /// Whether this is generic over `item`, and so is taken to have no items of another type.
    pub fn is_collection_of(self, item: TypeName) -> bool {
        self.0.match_indices(item.0).any(|(start, _)| {
            self.0[..start].ends_with(['<', '['])
                && self.0[start + item.0.len()..].starts_with(['>', ',', ';', ']'])
        })
    }

    /// Format version 1's looser form of [`TypeName::is_collection_of`], which is needed to read its
    /// bytes. It also holds by accident, as for `menu8::Run` and `u8`.
    pub fn mentions(self, item: TypeName) -> bool {
        self.0.contains(item.0)
    }

    pub fn fixed_bytes(self) -> Option<FixedBytes> {
        let (krate, name, size) = self.sized()?;
        match (krate, name) {
            ("alloy_primitives", "FixedBytes") | ("serde_bytes", "ByteArray") => {
                Some(FixedBytes { len: size, is_big_endian: false })
            }
            ("ruint", "Uint") => Some(FixedBytes { len: size.div_ceil(8), is_big_endian: true }),
            _ => None,
        }
    }

    /// Whether both types come from one crate.
    pub fn is_beside(self, other: TypeName) -> bool {
        let krate = |name: TypeName| name.0.trim_start_matches(['&', '<']).split("::").next();
        krate(self) == krate(other)
    }

    /// The crate, the name and the first argument of a type whose first argument is a number.
    pub fn sized(self) -> Option<(&'static str, &'static str, u64)> {
        let (krate, name, arguments) = self.generic()?;
        Some((krate, name, arguments.split([',', '>']).next()?.trim().parse().ok()?))
    }

    /// The crate, the name and the arguments of a generic type. Modules move, so they do not count.
    fn generic(self) -> Option<(&'static str, &'static str, &'static str)> {
        let (path, arguments) = self.0.trim_start_matches('&').split_once('<')?;
        Some((path.split("::").next()?, path.rsplit("::").next()?, arguments))
    }
}

const OWN_CRATE: &str = env!("CARGO_CRATE_NAME");

/// The self-check cannot depend on erased-serde, and has a trait object of its own in its place.
const SELF_CHECK_OF_ERASED: &str =
    concat!("dyn ", env!("CARGO_CRATE_NAME"), "::schema::trace::self_check::");

#[cfg(test)]
mod tests {
    use super::*;
    use serde::de::{Deserialize, Deserializer, Visitor, value};

    /// The names of the first visitor that `T` shows, and of its value.
    fn first_visitor<T: Deserialize<'static>>() -> (TypeName, TypeName) {
        let mut names = None;
        T::deserialize(Spy(&mut names)).err().unwrap();
        names.unwrap()
    }

    struct Spy<'a>(&'a mut Option<(TypeName, TypeName)>);

    impl<'de> Deserializer<'de> for Spy<'_> {
        type Error = value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, value::Error> {
            *self.0 = Some((TypeName::of::<V>(), TypeName::of::<V::Value>()));
            Err(serde::de::Error::custom("seen"))
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
            unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
        }
    }

    #[derive(serde::Deserialize)]
    struct Derived {}

    #[test]
    fn derived_visitors_and_serdes_own_are_told_apart() {
        let (derived, _) = first_visitor::<Derived>();
        let (own, _) = first_visitor::<std::time::Duration>();
        let (other, _) = first_visitor::<serde_json::Value>();
        assert_eq!([derived, own, other].map(TypeName::is_derived_visitor), [true, false, false]);
        assert_eq!([derived, own, other].map(TypeName::is_serde_visitor), [false, true, false]);
    }

    #[test]
    fn the_visitor_of_erased_serde_is_known() {
        let mut names = None;
        let mut erased = <dyn erased_serde::Deserializer>::erase(Spy(&mut names));
        erased_serde::deserialize::<Derived>(&mut erased).err().unwrap();
        assert!(names.unwrap().0.is_erased_visitor());
        assert!(!first_visitor::<Derived>().0.is_erased_visitor());
    }

    #[test]
    fn tuples_arrays_and_options_are_known_by_their_outermost_type() {
        let names = [
            TypeName::of::<([u8; 2], Option<u8>)>(),
            TypeName::of::<[(u8, u8); 2]>(),
            TypeName::of::<Option<[u8; 2]>>(),
            TypeName::of::<Box<Option<u8>>>(),
        ];
        assert_eq!(names.map(TypeName::is_tuple), [true, false, false, false]);
        assert_eq!(names.map(TypeName::is_array), [false, true, false, false]);
        assert_eq!(names.map(TypeName::is_option), [false, false, true, false]);
    }

    #[test]
    fn only_this_crates_weak_is_a_weak() {
        assert!(TypeName::of::<crate::Weak<u8>>().is_weak());
        assert!(!TypeName::of::<std::sync::Weak<u8>>().is_weak());
        assert!(!TypeName::of::<Option<crate::Weak<u8>>>().is_weak());
    }

    #[test]
    fn a_collection_names_its_item() {
        assert!(TypeName::of::<Vec<Derived>>().is_collection_of(TypeName::of::<Derived>()));
        assert!(!TypeName::of::<Derived>().is_collection_of(TypeName::of::<u8>()));
    }

    #[test]
    fn a_slice_stands_for_a_list_of_just_its_item() {
        let slices = [TypeName::of::<[u8]>(), TypeName::of::<&[&u8]>(), TypeName::of::<Vec<u8>>()];
        for slice in slices {
            assert!(slice.is_slice_for(TypeName::of::<Vec<u8>>()));
            assert!(slice.is_slice_for(TypeName::of::<Box<[u8]>>()));
            assert!(!slice.is_slice_for(TypeName::of::<Vec<Vec<u8>>>()));
            assert!(!slice.is_slice_for(TypeName::of::<Derived>()));
        }
        assert!(!TypeName::of::<Option<u8>>().is_slice_for(TypeName::of::<Vec<u8>>()));
    }

    #[test]
    fn a_name_that_only_mentions_the_item_is_no_collection() {
        struct Menu8;
        let (menu, byte) = (TypeName::of::<Menu8>(), TypeName::of::<u8>());
        assert!(menu.mentions(byte) && !menu.is_collection_of(byte));
    }

    #[test]
    fn vectors_and_slices_are_lists_and_sets_are_not() {
        use std::collections::{BinaryHeap, HashSet, LinkedList, VecDeque};
        assert!(TypeName::of::<&Vec<u8>>().is_list() && TypeName::of::<&[u8]>().is_list());
        assert!(
            TypeName::of::<&VecDeque<u8>>().is_list()
                && TypeName::of::<&LinkedList<u8>>().is_list()
        );
        assert!(!TypeName::of::<&HashSet<Vec<u8>>>().is_list());
        assert!(!TypeName::of::<&BinaryHeap<u8>>().is_list());
    }

    #[test]
    fn other_crates_bytes_have_their_length() {
        use alloy_primitives::{B256, U128};
        let fixed = |len, is_big_endian| Some(FixedBytes { len, is_big_endian });
        let (visitor, value) = first_visitor::<U128>();
        assert!(visitor.is_beside(value) && !first_visitor::<Derived>().0.is_beside(value));
        assert_eq!(TypeName::of::<B256>().fixed_bytes(), fixed(32, false));
        assert_eq!(TypeName::of::<U128>().fixed_bytes(), fixed(16, true));
        assert_eq!(TypeName::of::<&serde_bytes::ByteArray<5>>().fixed_bytes(), fixed(5, false));
        assert_eq!(TypeName::of::<serde_bytes::ByteBuf>().fixed_bytes(), None);
    }
}
