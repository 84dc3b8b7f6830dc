//! Lutra source files as schemas.

use crate::is_refused;
use polywire::lutra::{parse_schema, print_schema};

const SHOP: &str = r#"
import stock::Item

@doc("a } in text, and the word type")
type Order: {items: [Item], rank: ops::Ordering, {name: Text, Int8}}

const none: [Order] = []
func id(x: [Order]) -> x
func count(x: [Order]): Int64 -> (x | filter(o -> true) | std::count())

module stock {
  type Item: {sku: Text}
  func sku(item: Item) -> item.sku
}
"#;

#[test]
fn functions_and_constants_are_passed_over() {
    let plain =
        "type Order: {items: [{sku: Text}], rank: enum {less, equal, greater}, {name: Text, Int8}}";
    let [source, plain] = [SHOP, plain].map(|text| parse_schema(text, "Order").unwrap());
    let value = serde_json::json!([[{"sku": "a"}], "greater", ["b", 1]]);
    let [found, expected] = [&source, &plain].map(|schema| {
        polywire::lutra::Options::new().schema(schema.clone()).to_bytes(&value).unwrap()
    });
    assert_eq!(found, expected);
    let printed = print_schema(&source).unwrap();
    assert!(printed.contains("{name: Text, Int8}"), "{printed}");
}

#[test]
fn a_function_that_never_ends_is_refused() {
    is_refused(parse_schema("type A: Bool\nfunc f() -> (1", "A"), &["line 2", "never closed"]);
}
