//! The public items that every format has, written once.

/// Defines `Options`, `Serializer`, `Deserializer` and the free functions in a format's module.
///
/// `$settings` implements [`Backend`](super::Backend). The module adds its own setters to `Options`,
/// which reach the settings as `self.0.settings`. A format that keeps identity adds `graphs`.
macro_rules! interface {
    ($name:literal, $settings:ty) => {
        $crate::codec::interface!(@items $settings);
        $crate::codec::format::impl_format!($name, graph: false);
    };

    ($name:literal, $settings:ty, graphs) => {
        $crate::codec::interface!(@items $settings);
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

    (@items $settings:ty) => {
        /// Limits, a schema and this format's settings. The free functions use the defaults.
        #[derive(Clone, Debug, Default)]
        pub struct Options($crate::codec::driver::Driver<$settings>);

        impl Options {
            /// The defaults.
            #[inline]
            pub fn new() -> Self {
                Self::default()
            }

            /// Sets how deep and how large a value may be.
            #[must_use]
            pub fn limits(mut self, limits: $crate::Limits) -> Self {
                self.0.limits = limits;
                self
            }

            /// Says what the bytes hold, in place of the schema that is traced from the type.
            ///
            /// Fields and variants are then matched by name. So the schema of an older version of
            /// a type opens the data that it stored.
            #[must_use]
            pub fn schema(mut self, schema: $crate::Schema) -> Self {
                self.0.schema = Some(schema);
                // A clone lacks what the settings have kept about the schema before this one.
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
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn to_bytes<'de, T>(&self, value: &T) -> $crate::Result<Vec<u8>>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_bytes(value)
            }

            /// [`append_to`], with these options.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn append_to<'de, T>(&self, output: &mut Vec<u8>, value: &T) -> $crate::Result<()>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.append_to(output, value)
            }

            /// [`to_writer`], with these options.
            #[cfg(feature = "std")]
            pub fn to_writer<'de, T>(&self, writer: impl std::io::Write, value: &T) -> $crate::Result<()>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_writer(writer, value)
            }

            /// [`to_bytes_as`], with these options.
            pub fn to_bytes_as<'de, T>(&self, value: &(impl serde::Serialize + ?Sized)) -> $crate::Result<Vec<u8>>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_bytes_as::<T, _>(value)
            }

            /// [`from_bytes`], with these options.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn from_bytes<'de, T: serde::Deserialize<'de>>(&self, bytes: &'de [u8]) -> $crate::Result<T> {
                self.0.from_bytes(bytes)
            }

            /// [`from_reader`], with these options.
            #[cfg(feature = "std")]
            pub fn from_reader<T: serde::de::DeserializeOwned>(&self, reader: impl std::io::Read) -> $crate::Result<T> {
                self.0.from_reader(reader)
            }

            /// A serializer that appends one value to `output`, and nothing if it fails.
            ///
            /// It has no type to trace. Without [`Options::schema`] the root is dynamic.
            pub fn serializer<'a>(&self, output: &'a mut Vec<u8>) -> $crate::Result<Serializer<'a>> {
                self.0.recorder(output).map(Serializer)
            }

            /// A deserializer for the one value in `input`.
            ///
            /// It has no type to trace. Without [`Options::schema`] the root is dynamic.
            pub fn deserializer<'de>(&self, input: &'de [u8]) -> $crate::Result<Deserializer<'de>> {
                Ok(Deserializer { driver: self.0.clone(), input: Some(input) })
            }

            /// What each byte of a file means, as far as the first fault.
            pub fn explain<'de>(&self, bytes: &'de [u8]) -> $crate::Explanation<'de> {
                self.0.explain(bytes)
            }
        }

        /// Writes a value. The layout is traced from the type's `Deserialize` impl, once.
        ///
        /// # Errors
        ///
        /// If the format cannot hold the value, or the value is beyond a [limit](crate::Limits).
        #[doc(alias("to_vec", "serialize", "encode"))]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn to_bytes<'de, T>(value: &T) -> $crate::Result<Vec<u8>>
        where
            T: serde::Serialize + serde::Deserialize<'de>,
        {
            Options::new().to_bytes(value)
        }

        /// Appends the bytes of [`to_bytes`] to `output`, so that one buffer can serve many values.
        ///
        /// Nothing marks where a value ends: give [`from_bytes`] just the bytes that were appended.
        ///
        /// # Errors
        ///
        /// As for [`to_bytes`]. Nothing is appended then.
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn append_to<'de, T>(output: &mut Vec<u8>, value: &T) -> $crate::Result<()>
        where
            T: serde::Serialize + serde::Deserialize<'de>,
        {
            Options::new().append_to(output, value)
        }

        /// Writes the bytes of [`to_bytes`] to `writer`, which gets nothing unless they are complete,
        /// and flushes it.
        ///
        /// # Errors
        ///
        /// As for [`to_bytes`], and if the writer fails.
        #[cfg(feature = "std")]
        pub fn to_writer<'de, T>(writer: impl std::io::Write, value: &T) -> $crate::Result<()>
        where
            T: serde::Serialize + serde::Deserialize<'de>,
        {
            Options::new().to_writer(writer, value)
        }

        /// Writes a slice or a view in the layout of `T`, with one call of its `serialize`. A field
        /// that `T` does not know can take a second call, the first time that it is met.
        ///
        /// With [`Value`](crate::Value) as `T` it takes any type that is only `Serialize`. The bytes
        /// are then dynamic: they have tags and names, and are not those of [`to_bytes`]. Read them
        /// as [`Dynamic<T>`](crate::Dynamic) or as a `Value`. In SSZ and Lutra a plain type can take
        /// the tags for data, and give a wrong value with `Ok`.
        ///
        /// A slice of `T`'s own items is written as [`to_bytes`] writes a `Vec` of them, and as fast.
        /// Any other view takes several times as long.
        ///
        /// # Errors
        ///
        /// As for [`to_bytes`], and if the value does not fit `T`.
        pub fn to_bytes_as<'de, T>(value: &(impl serde::Serialize + ?Sized)) -> $crate::Result<Vec<u8>>
        where
            T: serde::Serialize + serde::Deserialize<'de>,
        {
            Options::new().to_bytes_as::<T>(value)
        }

        /// Reads a value, which may borrow from `bytes`.
        ///
        /// # Errors
        ///
        /// If the bytes are not valid, do not fit `T`, or are beyond a [limit](crate::Limits).
        /// The error has the offset and the path of the field.
        #[doc(alias("from_slice", "deserialize", "decode"))]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn from_bytes<'de, T: serde::Deserialize<'de>>(bytes: &'de [u8]) -> $crate::Result<T> {
            Options::new().from_bytes(bytes)
        }

        /// Reads `reader` to its end, as one value.
        ///
        /// # Errors
        ///
        /// As for [`from_bytes`], and if the reader fails.
        #[cfg(feature = "std")]
        pub fn from_reader<T: serde::de::DeserializeOwned>(reader: impl std::io::Read) -> $crate::Result<T> {
            Options::new().from_reader(reader)
        }

        /// What each byte of a file of `T` means, as far as the first fault.
        pub fn explain<'de, T: serde::Deserialize<'de>>(bytes: &'de [u8]) -> $crate::Explanation<'de> {
            match $crate::Schema::of::<T>() {
                Ok(schema) => Options::new().schema(schema).explain(bytes),
                Err(fault) => $crate::Explanation::of_fault(bytes, fault),
            }
        }

        $crate::codec::interface!(@serializer);
        $crate::codec::interface!(@deserializer $settings);
    };

    (@serializer) => {
        /// This format's `serde::Serializer`, from [`Options::serializer`].
        ///
        /// Pass it by value or as `&mut`. It takes one value: see [`stream`](crate::stream) for many.
        pub struct Serializer<'a>($crate::codec::general::ser::recorder::Recorder<'a>);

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

    (@deserializer $settings:ty) => {
        /// This format's `serde::Deserializer`, from [`Options::deserializer`].
        ///
        /// Pass it by value or as `&mut`. It gives one value, and refuses bytes after that.
        pub struct Deserializer<'de> {
            driver: $crate::codec::driver::Driver<$settings>,
            /// `None` once the value has been asked for.
            input: Option<&'de [u8]>,
        }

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
                self.driver.untyped().nodes()[$crate::Schema::ROOT].kind == $crate::schema::Kind::Dynamic
            }
        }
    };
    (@requests $de:lifetime; $($method:ident($($arg:ident: $ty:ty),*))*) => {$(
        fn $method<V: serde::de::Visitor<$de>>(mut self, $($arg: $ty,)* visitor: V) -> $crate::Result<V::Value> {
            let input = self.input.take().ok_or_else($crate::codec::driver::spent)?;
            self.driver.read_untyped(input, |root| root.$method($($arg,)* visitor))
        }
    )*};
}
pub(crate) use interface;
