#![doc = include_str!("../docs/rustdoc-links.md")]
#![doc = include_str!("../docs/README.md")]

/// Makes each page a module. Markdown takes the first definition of a link, so those for rustdoc
/// win over the page's own, which lead to files.
macro_rules! pages {
    ($($name:ident: $path:literal)*) => {$(
        #[doc = include_str!("../docs/rustdoc-links.md")]
        #[doc = include_str!(concat!("../docs/", $path))]
        pub mod $name {}
    )*};
}

pages!(architecture: "architecture.md");

/// The guide, by job. [The manual's front page](super) has the pages in order.
pub mod guide {
    pages! {
        astbin: "guide/astbin.md"
        cli: "guide/cli.md"
        conformance: "guide/conformance.md"
        ethereum: "guide/ethereum.md"
        evolution: "guide/evolution.md"
        icepack: "guide/icepack.md"
        limits: "guide/limits.md"
        lutra: "guide/lutra.md"
        no_std: "guide/no-std.md"
        onegui: "guide/onegui.md"
        pointers: "guide/pointers.md"
        start: "guide/start.md"
        testing: "guide/testing.md"
        tree: "guide/tree.md"
        types: "guide/types.md"
    }
}

/// The wire specifications.
pub mod formats {
    pages! {
        astbin: "formats/astbin.md"
        common: "formats/common.md"
        icepack: "formats/icepack.md"
        lutra: "formats/lutra.md"
        onegui: "formats/onegui.md"
        ssz: "formats/ssz.md"
        stream: "formats/stream.md"
    }
}

/// Figures, and how the library is built and checked.
pub mod internals {
    pages! {
        attributes: "internals/attributes.md"
        compatibility: "internals/compatibility.md"
        fuzzing: "internals/fuzzing.md"
        speed: "internals/speed.md"
        tracing: "internals/tracing.md"
    }
}
