//! Types that mark themselves through their serde names. The roots are from `eth-ssz-specs` 0.1.0.

use crate::fails_with;
use polywire::Schema;
use polywire::ssz::{self, ActiveFields, ProgressiveContainer};

#[test]
fn a_marked_type_has_its_root_in_its_own_methods() {
    types! {
        #[serde(rename = "G__polywire_ActiveFields_1")]
        struct G { slot: u64 }
    }
    impl G {
        fn root(&self) -> String {
            hex::encode(ssz::hash_tree_root(self).unwrap())
        }
    }
    impl ActiveFields for G {
        const ACTIVE_FIELDS: &[u8] = &[1];
    }
    let root = "905efb51c2764c2c7a4efb0548e372569df06db82115c3b1896c186632f3fe5b";
    assert_eq!(G { slot: 1 }.root(), root);
    assert_eq!(ProgressiveContainer::<G>::new(G { slot: 1 }).root(), root);
}

#[test]
fn a_marked_enum_is_a_compatible_union_or_transparent() {
    types! {
        #[serde(rename = "Square__polywire_ActiveFields_1_0_1")]
        struct Square { side: u16, color: u8 }
        struct Foreign { radius: u16, color: u8 }
        #[serde(rename = "Circle__polywire_ActiveFields_0_1x2")]
        struct Circle(Foreign);
        #[serde(rename = "Shape__polywire_Selectors_1_5")]
        enum Shape { Square(Square), Circle(Circle) }
        #[serde(rename = "Fork__polywire_Transparent")]
        enum Fork { Early(u8), Late(Shape) }
    }
    let value = Fork::Late(Shape::Circle(Circle(Foreign { radius: 3, color: 7 })));
    assert_eq!(
        hex::encode(ssz::hash_tree_root(&value).unwrap()),
        "6fecff637cee0fd0c6e1b7ac396e8fca654b998fe27381a8ef17b5fc1d8f0bcf"
    );
    crate::both_ways(value, "05 0300 07");
    assert!(Schema::of::<Fork>().unwrap().to_string().starts_with("#[Transparent] enum Fork {"));
}

#[test]
fn a_wrong_mark_is_an_error() {
    macro_rules! marked {
        ($name:literal) => {{
            #[derive(serde::Deserialize)]
            #[serde(rename = $name)]
            struct Marked {
                _a: u8,
            }
            Schema::of::<Marked>().and_then(|schema| ssz::print_schema(&schema))
        }};
    }
    fails_with(marked!("A__polywire_Activefields_1"), "is not like");
    fails_with(marked!("A__polywire_ActiveFields_1x99999999999"), "is not like");
    fails_with(marked!("__polywire_ActiveFields_1"), "is not like");
    fails_with(marked!("A__polywire_ActiveFields_1x2"), "2 ones for 1 fields");
    fails_with(marked!("A__polywire_Transparent"), "must wrap an enum");
}
