//! Asserts the property of [`polywire_fuzz::notations`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
