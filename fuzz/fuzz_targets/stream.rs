//! Asserts the property of [`polywire_fuzz::stream`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
