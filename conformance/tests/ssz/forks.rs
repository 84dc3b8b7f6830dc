//! Transparent enums, and strict types.

use crate::{fails_with, unhex};
use polywire::Value;
use polywire::ssz::{self, ByteList, Json, List, Options, Transparent};

types! {
    struct Old { slot: u64, data: ByteList<8> }
    struct New { slot: u64, data: ByteList<8>, extra: List<u16, 4> }
    enum Block { Deneb(Old), Electra(New), Fulu(New) }
    struct Signed { message: Transparent<Block>, signature: [u8; 2] }
    struct SignedNew { message: New, signature: [u8; 2] }

    enum Header { Altair(u16), #[serde(alias = "Deneb")] Capella(ByteList<4>) }
    struct Update { header: Transparent<Header>, slot: u8 }
}

fn new() -> New {
    New { slot: 5, data: b"x".try_into().unwrap(), extra: [7].try_into().unwrap() }
}

fn signed(block: Block) -> Signed {
    Signed { message: Transparent(block), signature: [1, 2] }
}

#[test]
fn the_selector_is_in_no_bytes_root_path_or_json() {
    let (forked, plain) =
        (signed(Block::Fulu(new())), SignedNew { message: new(), signature: [1, 2] });
    assert_eq!(ssz::to_bytes(&forked).unwrap(), ssz::to_bytes(&plain).unwrap());
    assert_eq!(ssz::hash_tree_root(&forked).unwrap(), ssz::hash_tree_root(&plain).unwrap());
    assert_eq!(
        ssz::prove(&forked, "message.extra[0]").unwrap(),
        ssz::prove(&plain, "message.extra[0]").unwrap()
    );
    assert_eq!(
        serde_json::to_value(Json(forked)).unwrap(),
        serde_json::to_value(Json(plain)).unwrap()
    );
}

#[test]
fn bytes_must_fit_one_variant_or_the_options_must_choose() {
    let old = signed(Block::Deneb(Old { slot: 5, data: ByteList::new() }));
    assert_eq!(ssz::from_bytes::<Signed>(&ssz::to_bytes(&old).unwrap()).unwrap(), old);

    let fulu = signed(Block::Fulu(new()));
    let bytes = ssz::to_bytes(&fulu).unwrap();
    fails_with(
        ssz::from_bytes::<Signed>(&bytes),
        "message: the value fits several variants of `Block`: `Electra`, `Fulu`; choose",
    );
    assert_eq!(Options::new().variant("fulu").from_bytes::<Signed>(&bytes).unwrap(), fulu);
    fails_with(
        Options::new().variant("Deneb").from_bytes::<Signed>(&bytes),
        "the first offset is 16",
    );
    fails_with(Options::new().variant("Fullu").from_bytes::<Signed>(&bytes), "near names: `Fulu`");
    fails_with(Options::new().variant("Electra").to_bytes(&fulu), "the value is `Fulu`");
    fails_with(
        ssz::from_bytes::<Signed>(&bytes[..bytes.len() - 1]),
        "fit no variant of `Block`; the nearest is Fulu.extra",
    );
}

#[test]
fn a_path_that_all_variants_share_needs_no_choice() {
    let bytes = ssz::to_bytes(&signed(Block::Fulu(new()))).unwrap();
    let view = ssz::view::<Signed>(&bytes).unwrap();
    assert_eq!(view.get("message.slot").unwrap().decode::<u64>().unwrap(), 5);
    assert_eq!(view.get("message.extra[0]").unwrap().as_bytes(), [7, 0]);
    fails_with(view.hash_tree_root(), "several variants");

    fails_with(ssz::generalized_index::<Signed>("message.slot"), "several variants");
    assert_eq!(ssz::generalized_index::<Signed>("message.extra").unwrap(), 10);
    assert_eq!(
        Options::new().variant("Deneb").generalized_index::<Signed>("message.slot").unwrap(),
        4
    );
}

#[test]
fn json_must_have_the_keys_of_one_variant() {
    let old = r#"{"slot": "5", "data": "0x"}"#;
    assert!(matches!(
        serde_json::from_str::<Json<Transparent<Block>>>(old).unwrap().0.0,
        Block::Deneb(_)
    ));
    let text = serde_json::to_string(&Json(new())).unwrap();
    fails_with(serde_json::from_str::<Json<Transparent<Block>>>(&text), "`Electra`, `Fulu`");
    let json: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(
        Options::new().variant("Electra").from_json::<Transparent<Block>>(&json).unwrap().0,
        Block::Electra(new())
    );
    fails_with(
        serde_json::from_str::<Json<Transparent<Block>>>(&old.replace('}', r#", "later": "1"}"#)),
        "no field `later`",
    );
}

#[test]
fn a_layout_that_depends_on_the_variant_needs_the_option() {
    let altair = Update { header: Transparent(Header::Altair(3)), slot: 9 };
    let capella =
        Update { header: Transparent(Header::Capella(b"a".try_into().unwrap())), slot: 9 };
    fails_with(
        ssz::to_bytes(&altair),
        "header: the variants of this `Transparent` enum have different fixed sizes",
    );
    for (fork, value, bytes) in
        [("Altair", &altair, "0300 09"), ("Deneb", &capella, "05000000 09 61")]
    {
        assert_eq!(Options::new().variant(fork).to_bytes(value).unwrap(), unhex(bytes));
        assert_eq!(
            &Options::new().variant(fork).from_bytes::<Update>(&unhex(bytes)).unwrap(),
            value
        );
    }
    assert_eq!(ssz::hash_tree_root(&altair).unwrap(), ssz::hash_tree_root(&(3_u16, 9_u8)).unwrap());
    assert_eq!(ssz::to_bytes(&altair.header).unwrap(), [3, 0]);
}

#[test]
fn an_enum_that_lacks_the_chosen_variant_is_advised_an_alias() {
    let advice = "`Header` has no variant `Fulu`; put `#[serde(alias = \"Fulu\")]` on the one";
    let sizes = polywire::Schema::of::<(Transparent<Block>, Update)>().unwrap();
    let fulu = Options::new().variant("fulu");
    fails_with(fulu.clone().schema(sizes).from_bytes::<Value>(&[]), advice);

    types! { enum Twin { Old(u8), New(u8) } enum Outer { Fulu(Transparent<Twin>) } }
    let twins = fulu.schema(polywire::Schema::of::<Transparent<Outer>>().unwrap());
    for error in
        [twins.from_bytes::<Value>(&[7]).err(), twins.json_to_bytes::<Value>(&"7".into()).err()]
    {
        let error = error.unwrap().to_string();
        assert!(
            error.contains("`Twin` has no variant `Fulu`") && !error.contains("Options"),
            "{error}"
        );
    }
}

#[test]
fn no_error_advises_a_way_to_a_wrong_root() {
    types! {
        struct Both { #[serde(with = "quoted")] slot: u64 }
        struct Half { #[serde(serialize_with = "quoted::serialize")] slot: u64 }
    }
    for error in [ssz::hash_tree_root(&Both { slot: 1 }), ssz::hash_tree_root(&Half { slot: 1 })] {
        let error = error.unwrap_err().to_string();
        assert!(!error.contains("strict(false)") && !error.contains("dynamic"), "{error}");
    }
}

mod quoted {
    pub fn serialize<S: serde::Serializer>(number: &u64, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(number)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(input: D) -> Result<u64, D::Error> {
        <String as serde::Deserialize>::deserialize(input)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

#[test]
fn a_struct_that_was_written_for_json_has_no_root() {
    types! {
        struct Quoted { #[serde(with = "quoted")] slot: u64 }
        struct Peer { balances: ssz_types::VariableList<u64, ssz_types::typenum::U4> }
        struct Loose { extra: serde_json::Value }
    }
    let quoted = Quoted { slot: 1 };
    fails_with(ssz::hash_tree_root(&quoted), "slot: the SSZ type of text is not stated");
    fails_with(ssz::prove(&quoted, "slot"), "not stated");
    fails_with(ssz::generalized_index::<Quoted>("slot"), "not stated");
    fails_with(serde_json::to_string(&Json(quoted.clone())), "not stated");
    fails_with(serde_json::from_str::<Json<Quoted>>(r#"{"slot": "0x31"}"#), "not stated");
    fails_with(ssz::view::<Quoted>(&unhex("04000000 31")).unwrap().hash_tree_root(), "not stated");
    fails_with(Options::new().strict(true).to_bytes(&quoted), "not stated");
    fails_with(
        Options::new().strict(true).from_bytes::<Quoted>(&unhex("04000000 31")),
        "not stated",
    );
    fails_with(
        ssz::hash_tree_root(&Peer { balances: Default::default() }),
        "balances: the SSZ type of a bare sequence is not stated: use `ssz::List",
    );
    fails_with(
        ssz::hash_tree_root(&Loose { extra: 1.into() }),
        "extra: the SSZ type of a dynamic position",
    );
    fails_with(ssz::hash_tree_root(&serde_bytes::ByteBuf::new()), "bare bytes");
    fails_with(ssz::hash_tree_root(&std::collections::BTreeMap::<u8, u8>::new()), "a map");
    assert!(Options::new().strict(false).hash_tree_root(&quoted).is_ok());
}
