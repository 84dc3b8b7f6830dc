//! Types that contain themselves, and different types under one name.

use super::{RoundTrip, s};
use std::collections::BTreeMap;
use std::marker::PhantomData;

pub(super) fn cases(c: &mut impl RoundTrip) {
    types! {
        struct Link { next: Option<Box<Link>>, value: u8 }
        // The variant that ends the recursion comes last.
        enum Expr { Add(Box<Expr>, Box<Expr>), Neg(Box<Expr>), Call { args: Vec<Expr> }, Number(i32) }
        struct Folder { entries: BTreeMap<String, Entry> }
        enum Entry { Folder(Folder), File { size: u64 } }
        // Recursive, yet no struct or enum name ever reaches the deserializer.
        #[serde(transparent)]
        struct Forest(Vec<Forest>);
        struct Cased<T> { inner: T }
        enum Either<L, R> { Left(L), Right(R) }
    }
    c.case("recursive_struct/one", &Link { next: None, value: 1 });
    c.case(
        "recursive_struct/hundred",
        &(1..100).fold(Link { next: None, value: 0 }, |next, value| Link {
            next: Some(Box::new(next)),
            value,
        }),
    );
    let number = |n| Box::new(Expr::Number(n));
    c.case("recursive_enum/leaf", &Expr::Number(-4));
    c.case(
        "recursive_enum/tree",
        &Expr::Add(
            Box::new(Expr::Neg(number(1))),
            Box::new(Expr::Call { args: vec![Expr::Add(number(2), number(3))] }),
        ),
    );
    let inner = Folder { entries: BTreeMap::from([(s("a.txt"), Entry::File { size: 3 })]) };
    c.case(
        "mutual_recursion/folders",
        &Folder { entries: BTreeMap::from([(s("docs"), Entry::Folder(inner))]) },
    );
    c.case(
        "nameless_recursion/forest",
        &Forest(vec![Forest(vec![]), Forest(vec![Forest(vec![])])]),
    );

    c.case("generic_twice/side_by_side", &(Cased { inner: 1u8 }, Cased { inner: s("x") }));
    c.case(
        "generic_twice/nested_not_recursive",
        &Cased { inner: Cased { inner: Cased { inner: 5u16 } } },
    );
    c.case(
        "generic_twice/enum",
        &vec![Either::Left(Either::<u8, String>::Right(s("r"))), Either::Right(true)],
    );

    mod v1 {
        #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
        pub struct Config {
            pub level: u8,
        }
    }
    mod v2 {
        #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
        pub struct Config {
            pub level: String,
            pub old: super::PhantomData<u8>,
        }
    }
    c.case(
        "same_name/two_modules",
        &(v1::Config { level: 1 }, v2::Config { level: s("high"), old: PhantomData }),
    );
}
