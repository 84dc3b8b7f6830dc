//! Asserts the property of [`polywire_fuzz::bytes`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
