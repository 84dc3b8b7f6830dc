//! Real chain data, the built-in forks, and proofs.

use crate::external::external;
use crate::run::Scratch;
use serde_json::{Value, json};

/// A directory with the file as `file.ssz`.
fn with_file(name: &str) -> Option<Scratch> {
    let scratch = Scratch::new();
    scratch.write("file.ssz", std::fs::read(external(&format!("ethereum/{name}"))?).unwrap());
    Some(scratch)
}

#[test]
fn real_files_survive_json_and_have_their_listed_roots() {
    let Some(list) = external("ethereum/README.md") else { return };
    let list = std::fs::read_to_string(list).unwrap();
    let rows: Vec<&str> = list.lines().filter(|row| row.contains(".ssz |")).collect();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let [_, name, fork, ty, _, root, _] = cells[..] else { panic!("{row}") };
        let (scratch, ty) = (with_file(name).unwrap(), format!("--schema {fork} --type {ty}"));
        scratch.ok(&format!("decode file.ssz {ty} -o file.json"));
        scratch.ok(&format!("encode file.json {ty} -o again.ssz"));
        assert!(scratch.read("again.ssz") == scratch.read("file.ssz"), "{name}");
        assert_eq!(scratch.ok(&format!("root file.ssz {ty}")), format!("0x{root}"));
    }
}

#[test]
fn a_block_hash_is_proved_at_its_published_index() {
    let Some(scratch) = with_file("mainnet_deneb_block_slot_11378687.ssz") else { return };
    let root = "452eb0df043bab8ec645217e50a04ff6bc18ba9898468643e44a186b97bb94f1";
    let field = "--schema deneb --type BeaconBlock --path body.execution_payload.block_hash";
    let hash: String =
        serde_json::from_str(&scratch.ok(&format!("decode file.ssz {field}"))).unwrap();
    scratch.ok(&format!("prove file.ssz {field} -o proof.json"));
    let verdict = scratch.ok(&format!("verify proof.json --root {root} {field}"));
    assert_eq!(verdict, format!("valid: {hash} is at index 6444"));
}

#[test]
fn the_wrong_fork_names_the_right_one() {
    let Some(scratch) = with_file("mainnet_capella_block_slot_6209538.ssz") else { return };
    let fits = "fits `BeaconBlock` of: capella\n";
    for command in ["check", "root", "explain", "decode --path slot"] {
        scratch.says(&format!("{command} file.ssz -s deneb -t BeaconBlock"), 1, fits);
    }
    scratch.ok("decode file.ssz -s capella -t BeaconBlock -o file.json");
    scratch.says("encode file.json -s bellatrix -t BeaconBlock -o lossy.ssz", 1, fits);
}

#[test]
fn every_fork_has_its_blocks_and_states() {
    let scratch = Scratch::new();
    for fork in
        ["phase0", "altair", "bellatrix", "capella", "deneb", "electra", "Fulu", "gloas", "heze"]
    {
        for ty in ["SignedBeaconBlock", "BeaconState"] {
            let text = scratch.ok(&format!("schema -s {fork} -t {ty} --to ssz"));
            assert!(text.lines().last().unwrap().starts_with(ty));
        }
    }
    scratch.says("schema -s deneb -t BeaconBlok --to ssz", 2, "`BeaconBlock`");
    scratch.says("schema -s phase0 -t BlobSidecar --to ssz", 2, "deneb, electra, fulu");
    scratch.says("schema -s denab -t Fork --to ssz", 2, "capella, deneb");
    scratch.says("schema -s deneb --to ssz", 2, "BeaconState");
}

#[test]
fn a_proof_passes_between_the_command_line_and_the_library() {
    let scratch = Scratch::new();
    scratch.write("list.ssz", [31_u64, 32, 33].map(u64::to_le_bytes).concat());
    let parts = "-t List[Uint64,8] -p [0] -p [1]";
    scratch.ok(&format!("prove list.ssz {parts} -o proof.json"));
    let proof: polywire::ssz::Proof = serde_json::from_slice(&scratch.read("proof.json")).unwrap();
    assert_eq!((proof.leaf()[0], proof.leaf()[8]), (31, 32));

    scratch.write("again.json", serde_json::to_string(&proof).unwrap());
    let root = scratch.ok("root list.ssz -t List[Uint64,8]");
    assert!(scratch.ok(&format!("verify again.json --root {root} {parts}")).ends_with("index 4"));
}

#[test]
fn a_forged_proof_is_refused() {
    let scratch = Scratch::new();
    scratch.write("header.ssz", (0..112).collect::<Vec<u8>>());
    let ty = "-s deneb -t BeaconBlockHeader";
    let root = scratch.ok(&format!("root header.ssz {ty}"));
    let verify = format!("verify proof.json --root {root}");
    for (parts, nodes) in [("-p slot", "branch"), ("-p slot -p state_root", "helpers")] {
        scratch.ok(&format!("prove header.ssz {ty} {parts} -o proof.json"));
        scratch.ok(&format!("{verify} {ty} {parts}"));
        scratch.says(&format!("{verify} {ty} -p body_root"), 1, "`--path` means");
        scratch.says(
            &format!("verify proof.json --root {:064}", 0),
            1,
            "does not lead to the root",
        );

        let mut proof: Value = serde_json::from_slice(&scratch.read("proof.json")).unwrap();
        proof[nodes][0] = json!(root);
        scratch.write("proof.json", proof.to_string());
        scratch.says(&verify, 1, "does not lead to the root");
    }
    scratch.write("proof.json", r#"{"indices": [], "leaves": [], "helpers": []}"#);
    scratch.says(&verify, 1, "at least one index");
}
