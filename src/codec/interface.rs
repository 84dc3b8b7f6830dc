//! The methods and the traits of every format's `Options`, `Serializer` and `Deserializer`.

/// Implements them for the three types in scope, which the format's `interface.rs` declares.
///
/// The format adds its own setters to `Options`, which reach its settings as `self.0.settings`. One
/// that keeps the identity of objects adds `graphs`.
macro_rules! interface {
    ($name:literal) => {
        $crate::codec::interface!(@options $name);
        $crate::codec::format::impl_format!($name, graph: false);
    };

    ($name:literal, graphs) => {
        $crate::codec::interface!(@options $name);
        $crate::codec::format::impl_format!($name, graph: true);

        impl Options {
            /// Whether [`Shared`](crate::Shared) pointers may form a cycle, which is never freed
            /// unless you break it. Off by default.
            #[must_use]
            pub fn allow_cycles(mut self, allow: bool) -> Self {
                self.0.allows_cycles = allow;
                self
            }
        }
    };

    (@options $name:literal) => {
        impl Options {
            /// The defaults.
            #[inline]
            pub fn new() -> Self {
                Self::default()
            }

            /// Sets how deep and how large a value may be.
            ///
            /// ```
            #[doc = concat!("use polywire::{ErrorCode, Limits, ", $name, "::Options};")]
            ///
            /// let options = Options::new().limits(Limits::new().input(4));
            /// let error = options.from_reader::<Vec<i32>>(std::io::repeat(0)).unwrap_err();
            /// assert_eq!(error.code(), ErrorCode::InputLimit);
            /// # Ok::<(), polywire::Error>(())
            /// ```
            #[must_use]
            pub fn limits(mut self, limits: $crate::Limits) -> Self {
                self.0.limits = limits;
                self
            }

            /// Says what the bytes hold, in place of the schema that is traced from the type.
            ///
            /// Fields and variants are then matched by name. So the schema of an older version of
            /// a type opens the data that it stored.
            ///
            /// ```
            #[doc = concat!("use polywire::{Schema, Value, ", $name, "::Options};")]
            ///
            /// let bytes = Options::new().to_bytes(&vec![3, 5])?;
            /// let untyped: Value = Options::new().schema(Schema::of::<Vec<i32>>()?).from_bytes(&bytes)?;
            /// assert_eq!(untyped[1], Value::I32(5));
            /// # Ok::<(), polywire::Error>(())
            /// ```
            #[must_use]
            pub fn schema(mut self, schema: $crate::Schema) -> Self {
                self.0.schema = Some(schema);
                // Settings may cache layouts of the old schema, as Icepack's do. Cloning empties that cache.
                self.0.settings = self.0.settings.clone();
                self
            }

            /// Whether to read back what is written, and refuse a value that does not come back as
            /// it was. Off by default, as writing then takes several times as long.
            ///
            /// It finds what only a reader can: a `Deserialize` impl that disagrees with its
            /// `Serialize`, and what serde's buffer loses under `flatten`, `tag` or `untagged`. The
            /// order within a map, a set or a heap is no difference. A type that borrows is checked
            /// until 64 KiB of its text have been seen. [`Options::serializer`] has no type to read,
            /// and checks nothing.
            #[must_use]
            pub fn verify(mut self, verify: bool) -> Self {
                self.0.verifies = verify;
                self
            }

            /// [`to_bytes`], with these options.
            ///
            /// # Errors
            ///
            /// As for [`to_bytes`].
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn to_bytes<'de, T>(&self, value: &T) -> $crate::Result<Vec<u8>>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_bytes(value)
            }

            /// [`append_to`], with these options.
            ///
            /// # Errors
            ///
            /// As for [`append_to`].
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn append_to<'de, T>(&self, output: &mut Vec<u8>, value: &T) -> $crate::Result<()>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.append_to(output, value)
            }

            /// [`to_writer`], with these options.
            ///
            /// # Errors
            ///
            /// As for [`to_writer`].
            #[cfg(feature = "std")]
            pub fn to_writer<'de, T>(&self, writer: impl std::io::Write, value: &T) -> $crate::Result<()>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_writer(writer, value)
            }

            /// [`to_bytes_as`], with these options.
            ///
            /// # Errors
            ///
            /// As for [`to_bytes_as`].
            pub fn to_bytes_as<'de, T>(&self, value: &(impl serde::Serialize + ?Sized)) -> $crate::Result<Vec<u8>>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_bytes_as::<T, _>(value)
            }

            /// [`from_bytes`], with these options.
            ///
            /// # Errors
            ///
            /// As for [`from_bytes`].
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn from_bytes<'de, T: serde::Deserialize<'de>>(&self, bytes: &'de [u8]) -> $crate::Result<T> {
                self.0.from_bytes(bytes)
            }

            /// [`from_reader`], with these options.
            ///
            /// # Errors
            ///
            /// As for [`from_reader`].
            #[cfg(feature = "std")]
            pub fn from_reader<T: serde::de::DeserializeOwned>(&self, reader: impl std::io::Read) -> $crate::Result<T> {
                self.0.from_reader(reader)
            }

            /// A serializer that appends one value to `output`, and nothing if it fails.
            ///
            /// It has no type to trace. Without [`Options::schema`] the root is dynamic.
            ///
            /// # Errors
            ///
            /// If the format cannot hold the schema.
            pub fn serializer<'a>(&self, output: &'a mut Vec<u8>) -> $crate::Result<Serializer<'a>> {
                self.0.recorder(output).map(Serializer)
            }

            /// A deserializer for the one value in `input`.
            ///
            /// It has no type to trace. Without [`Options::schema`] the root is dynamic.
            ///
            /// # Errors
            ///
            /// None today: the bytes are checked as they are read.
            pub fn deserializer<'de>(&self, input: &'de [u8]) -> $crate::Result<Deserializer<'de>> {
                Ok(Deserializer($crate::codec::driver::OneValue::new(self.0.clone(), input)))
            }

            /// [`explain`], with these options. Without [`Options::schema`] the root is dynamic.
            pub fn explain<'de>(&self, bytes: &'de [u8]) -> $crate::Explanation<'de> {
                self.0.explain(bytes)
            }
        }

        $crate::codec::interface!(@serializer);
        $crate::codec::interface!(@deserializer);
    };

    (@serializer) => {
        impl core::fmt::Debug for Serializer<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct("Serializer").finish_non_exhaustive()
            }
        }

        impl<'a> Serializer<'a> {
            fn output(&mut self) -> &mut dyn $crate::erased::Output {
                &mut self.0
            }

            fn start_compound(&mut self) -> $crate::codec::general::ser::recorder::Recording<'a> {
                $crate::codec::general::ser::recorder::Recording(self.0.take())
            }

            fn finish(&mut self) -> $crate::Result<()> {
                self.0.finish()
            }
        }

        $crate::codec::interface!(@write Serializer<'a>, 'a);
        $crate::codec::interface!(@write &mut Serializer<'a>, 'a);
    };
    (@write $serializer:ty, $a:lifetime) => {
        #[allow(unused_mut, reason = "the methods are the same for a value and for a reference")]
        impl<$a> serde::Serializer for $serializer {
            $crate::erased::serializer_methods!($crate::codec::general::ser::recorder::Recording<$a>);

            fn is_human_readable(&self) -> bool {
                $crate::erased::Output::is_human_readable(&self.0)
            }
        }
    };

    (@deserializer) => {
        impl core::fmt::Debug for Deserializer<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct("Deserializer").finish_non_exhaustive()
            }
        }

        $crate::codec::interface!(@read Deserializer<'de>, 'de);
        $crate::codec::interface!(@read &mut Deserializer<'de>, 'de);
    };
    (@read $deserializer:ty, $de:lifetime) => {
        #[allow(unused_mut, reason = "the methods are the same for a value and for a reference")]
        impl<$de> serde::Deserializer<$de> for $deserializer {
            type Error = $crate::Error;

            $crate::codec::interface! { @requests $de;
                deserialize_any() deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
                deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
                deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
                deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
                deserialize_option() deserialize_unit() deserialize_seq() deserialize_map()
                deserialize_identifier() deserialize_ignored_any()
                deserialize_unit_struct(name: &'static str) deserialize_newtype_struct(name: &'static str)
                deserialize_tuple(len: usize) deserialize_tuple_struct(name: &'static str, len: usize)
                deserialize_struct(name: &'static str, fields: &'static [&'static str])
                deserialize_enum(name: &'static str, variants: &'static [&'static str])
            }

            fn is_human_readable(&self) -> bool {
                self.0.is_human_readable()
            }
        }
    };
    (@requests $de:lifetime; $($method:ident($($arg:ident: $ty:ty),*))*) => {$(
        fn $method<V: serde::de::Visitor<$de>>(mut self, $($arg: $ty,)* visitor: V) -> $crate::Result<V::Value> {
            self.0.read(|root| root.$method($($arg,)* visitor))
        }
    )*};
}
pub(crate) use interface;
