//! Asserts the property of [`polywire_fuzz::ssz_tree`].

#![cfg_attr(fuzzing, no_main)]

polywire_fuzz::target!();
