//! Without `std` no value has an identity to offer or to take. A saved schema may still hold a
//! pointer, whose target is then read and written as a copy.

pub(crate) mod reading {
    use crate::pointer::Pointer;
    use crate::{Result, Schema};

    pub(crate) fn offer(_: Option<Pointer>) {}

    pub(crate) struct Scope;

    impl Scope {
        pub fn start(_allow_cycles: bool) -> Self {
            Scope
        }

        pub fn finish(self, _: &Schema) -> Result<()> {
            Ok(())
        }
    }
}

pub(crate) mod writing {
    pub(crate) fn take_offer() -> Option<u64> {
        None
    }

    pub(crate) fn is_inside(_identity: u64) -> bool {
        false
    }

    pub(crate) struct Keeping;

    impl Keeping {
        pub fn start() -> Self {
            Keeping
        }
    }
}
