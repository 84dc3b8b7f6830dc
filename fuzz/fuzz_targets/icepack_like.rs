//! Asserts the property of [`polywire_fuzz::edits::like`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
