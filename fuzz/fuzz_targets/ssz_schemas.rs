//! Asserts the property of [`polywire_fuzz::schemas`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
