//! Presets, and JSON as the Beacon API sends it. The roots are from `eth-consensus-specs` 1.7.0b4.

use crate::run::Scratch;
use serde_json::{Value, json};

const FULU_ROOT: &str = "0x4cda58c1f827e886e86494cbf71cca1096c3d16eb5cc8ac6949fbaf360a9721e";
const GLOAS_ROOT: &str = "0xd960f2de9e89f829fb39f760491f2884798cadce8753f85deab21ad09d40a451";

/// A directory with the default attestation as `vote.ssz`, and its JSON.
fn with_attestation() -> (Scratch, Value) {
    let scratch = Scratch::new();
    scratch.write("vote.ssz", [&[236][..], &[0; 235], &[1]].concat());
    let json = scratch.ok("decode vote.ssz -s gloas -t Attestation");
    (scratch, serde_json::from_str(&json).unwrap())
}

#[test]
fn an_attestation_has_the_root_of_its_fork() {
    let (scratch, vote) = with_attestation();
    assert_eq!(scratch.ok("root vote.ssz -s fulu -t Attestation"), FULU_ROOT);
    let reply = json!({"version": "gloas", "signature": "of the node", "data": vote});
    scratch.write("vote.json", vote.to_string());
    scratch.write("reply.json", reply.to_string());
    scratch.write("reply", reply.to_string());
    for file in ["vote.ssz", "vote.json", "reply.json", "reply"] {
        assert_eq!(scratch.ok(&format!("root {file} -s gloas -t Attestation")), GLOAS_ROOT);
    }
    assert_eq!(scratch.ok("root reply.json -s heze -t Attestation"), GLOAS_ROOT);
    let clash = "the reply is of gloas, where `Attestation` is not as in fulu";
    scratch.says("root reply.json -s fulu -t Attestation", 1, clash);
    scratch.says("encode reply.json -s fulu -t Attestation -o again.ssz", 0, clash);
    assert_eq!(scratch.read("again.ssz"), scratch.read("vote.ssz"));
}

#[test]
fn a_value_with_a_field_missing_is_not_taken_for_a_reply() {
    let (scratch, mut vote) = with_attestation();
    vote.as_object_mut().unwrap().remove("committee_bits");
    scratch.write("old.json", vote.to_string());
    scratch.says("encode old.json -s fulu -t Attestation --hex", 1, "`committee_bits` is missing");
}

#[test]
fn a_list_of_replies_is_a_list_of_their_values() {
    let scratch = Scratch::new();
    let reply = |n: u8| json!({"version": "deneb", "data": {"a": n}});
    scratch.write("types.txt", "A = Container {a: Uint8}");
    scratch.write("two.json", json!([reply(1), reply(2)]).to_string());
    scratch.write("one.json", json!([reply(1)]).to_string());
    assert_eq!(scratch.ok("encode two.json -s types.txt -t List[A,4] --hex"), "0x0102");
    assert_eq!(scratch.ok("encode one.json -s types.txt --hex"), "0x01");
    scratch.says("encode two.json -s types.txt --hex", 1, "a list of 2 replies");

    scratch.write("union.json", r#"{"selector": "1", "data": "7"}"#);
    assert_eq!(scratch.ok("encode union.json -t Union[None,Uint8] --hex"), "0x0107");
}

#[test]
fn unknown_keys_are_dropped_only_on_request() {
    let scratch = Scratch::new();
    scratch.write("exit.json", r#"{"epoch": "1", "validator_index": "2", "data": "spare"}"#);
    let encode = "encode exit.json -s deneb -t VoluntaryExit --hex";
    scratch.says(encode, 1, "`--ignore-unknown-keys` would");
    let bytes = scratch.ok(&format!("{encode} --ignore-unknown-keys"));
    assert_eq!(bytes, "0x01000000000000000200000000000000");
}

#[test]
fn json_that_is_valid_ssz_too_is_told_by_its_name() {
    let scratch = Scratch::new();
    scratch.write("list", "[7]");
    scratch.write("list.json", "[7]");
    let ty = "-t Vector[Uint8,3]";
    let root = scratch.says(&format!("root list {ty}"), 0, "looks like JSON");
    assert!(root.starts_with("0x5b375d00"));
    assert_eq!(scratch.ok(&format!("root list.json {ty} --format ssz")), root.trim_end());
    scratch.says(&format!("root list.json {ty}"), 1, "there are 1 items");
}

#[test]
fn a_preset_replaces_mainnet_s_numbers() {
    let scratch = Scratch::new();
    scratch.write("zeros.ssz", [0; 100]);
    let root = "root zeros.ssz -s deneb -t SyncAggregate";
    assert_eq!(
        scratch.ok(&format!("{root} --preset minimal")),
        "0xb11b8bcf59425d6c99019cca1d2c2e47b51a2f74917a67ad132274f43e13ec43"
    );
    scratch.says(root, 1, "with `--preset minimal`");

    let gnosis = |ty: &str| scratch.ok(&format!("schema -s fulu --preset gnosis -t {ty} --to ssz"));
    assert!(gnosis("ExecutionPayload").contains("List[Withdrawal, 8]"));
    assert!(gnosis("BeaconState").contains("List[Eth1Data, 1024]"));
    scratch.says("schema -s shop.lt --preset minimal --to ssz", 2, "needs a built-in fork");
}
