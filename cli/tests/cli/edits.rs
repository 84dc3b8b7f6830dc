//! `set`, `diff`, and types from a file.

use crate::run::Scratch;
use polywire::{Schema, Shared, Weak, astbin, onegui};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use std::collections::BTreeMap;

fn cases(file: &str) -> Vec<Json> {
    let path = format!("{}/../{file}.json", env!("CARGO_MANIFEST_DIR"));
    let file: Json = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    file["cases"].as_array().unwrap().clone()
}

fn bytes(case: &Json) -> Vec<u8> {
    hex::decode(case["bytes"].as_str().unwrap()).unwrap()
}

#[test]
fn each_edit_gives_csharps_own_bytes() {
    let (scratch, mut count) = (Scratch::new(), 0);
    for case in cases("tests/foreign/saves/tavern") {
        for edit in case["edits"].as_array().unwrap() {
            let [path, ty] = ["path", "as"].map(|key| edit[key].as_str().unwrap());
            scratch.write("save", bytes(&case));
            scratch.write("old", bytes(&case));
            scratch.ok(&format!("set save {path} {} --as {ty}", edit["value"]));
            assert!(scratch.read("save") == bytes(edit), "{path}");
            let lines = scratch.says("diff old save", 1, "");
            assert_eq!(lines.lines().count(), 1, "{lines}");
            assert!(lines.contains(&format!("{}: ", path.rsplit('.').next().unwrap())), "{lines}");
            count += 1;
        }
    }
    assert_eq!(count, 8);
}

#[test]
fn a_refused_edit_leaves_the_file() {
    let scratch = Scratch::new();
    let before = scratch.read("tile.icepack");
    scratch.says("set tile.icepack Hp 1", 2, "`--as`");
    scratch.says("set tile.icepack Hp \"Rock\"", 2, "`--as`");
    scratch.says("set tile.icepack Hp 1 --as i64", 1, "4 bytes");
    scratch.says("set tile.icepack Hp 1.5 --as i32", 1, "`i32`");
    scratch.says("set tile.icepack Mp 1 --as i32", 2, "`Mp`");
    scratch.says("set tile.icepack Hp Ann", 2, "quotes");
    assert_eq!(scratch.read("tile.icepack"), before);
}

#[test]
fn every_format_changes_one_value_and_shows_it() {
    let scratch = Scratch::new();
    scratch.write("shop.lt", "type Order: {id: Uint8, lines: [{count: Uint16}]}");
    scratch.write("order.json", r#"{"id": 7, "lines": [{"count": 2}]}"#);
    for name in ["a.ssz_snappy", "a.lutra.hex", "a.icepack", "a.onegui", "a.ast"] {
        let new = name.replacen('a', "b", 1);
        scratch.ok(&format!("encode order.json -s shop.lt -o {name}"));
        scratch.ok(&format!("set {name} lines[0].count 9 -s shop.lt -o {new}"));
        let diff = format!("diff {name} {new} -s shop.lt");
        assert_eq!(scratch.says(&diff, 1, "").replace('"', ""), "lines[0].count: 2 -> 9\n");
        scratch.says(&format!("set {new} lines[0].count 70000 -s shop.lt"), 1, "");
        scratch.says(&format!("set {new} lines[1].count 7 -s shop.lt"), 2, "lines");
        scratch.ok(&format!("set {new} lines [] -s shop.lt"));
        let lines = scratch.says(&diff, 1, "");
        assert!(lines.starts_with("lines[0]: {") && lines.ends_with("} -> (absent)\n"), "{lines}");
        assert_eq!(scratch.ok(&format!("diff {new} {new} -s shop.lt")), "");
        scratch.write(&new, "00");
        scratch.says(&diff, 2, &new);
    }
}

#[test]
fn a_decimal_and_an_enum_go_by_their_schema() {
    #[derive(Serialize, Deserialize)]
    enum Grade {
        Plain,
        Fine,
    }
    #[derive(Serialize, Deserialize)]
    struct Purse {
        gold: polywire::icepack::Decimal,
        grade: Grade,
    }
    let written = |gold: &str, grade| {
        let options = polywire::icepack::Options::new();
        let options = options.enum_values("Grade", polywire::icepack::Int::U8, [10, 20]);
        options.to_bytes(&Purse { gold: gold.parse().unwrap(), grade }).unwrap()
    };
    let (scratch, flags) = (Scratch::new(), "-s schema.json --enum-values Grade:u8=10,20");
    scratch.write("schema.json", serde_json::to_vec(&Schema::of::<Purse>().unwrap()).unwrap());
    scratch.write("save", written("1.50", Grade::Plain));
    let bits = (2_u128 << 112) + 150;
    assert_eq!(scratch.ok(&format!("decode save -p gold {flags}")), format!("\"{bits}\""));
    assert_eq!(
        scratch.ok(&format!("decode save -c --readable {flags}")),
        r#"{"gold":"1.50m","grade":"Plain"}"#
    );
    scratch.ok(&format!("set save gold 100 {flags}"));
    scratch.ok(&format!("set save grade \"Fine\" {flags}"));
    assert_eq!(scratch.read("save"), written("100", Grade::Fine));
    scratch.ok("set save gold -0.25 --as decimal");
    assert_eq!(scratch.read("save"), written("-0.25", Grade::Fine));
    scratch.says("check save -s schema.json --enum-values Garde=1,2", 2, "`Garde`");
}

#[test]
fn one_chunk_of_several_changes() {
    let (scratch, chunk) = (Scratch::new(), |n: u8| onegui::to_bytes(&[n]).unwrap());
    scratch.write("file", [chunk(1), chunk(2), chunk(3)].concat());
    scratch.ok("set file [0] 9 --chunk 2");
    assert_eq!(scratch.read("file"), [chunk(1), chunk(9), chunk(3)].concat());
}

#[derive(Serialize, Deserialize)]
enum Shape {
    Dot,
    Line(u8),
    Box { side: f32 },
}

#[derive(Serialize, Deserialize)]
struct Scene {
    me: Weak<Scene>,
    name: Option<String>,
    shapes: Vec<Shape>,
    sizes: BTreeMap<u8, Vec<Option<i128>>>,
}

fn scene(side: f32) -> Shared<Scene> {
    let (shapes, sizes) =
        (vec![Shape::Dot, Shape::Line(1), Shape::Box { side }], [(1, vec![None, Some(2)])].into());
    Shared::new_cyclic(|me| Scene { me: me.clone(), name: Some("a".into()), shapes, sizes })
}

#[test]
fn files_with_cycles_compare() {
    let scratch = Scratch::new();
    scratch.write("a", onegui::to_bytes(&scene(1.0)).unwrap());
    scratch.write("b", onegui::to_bytes(&scene(2.5)).unwrap());
    assert_eq!(scratch.says("diff a b", 1, ""), "shapes[2].Box.side: 1.0 -> 2.5\n");
    scratch.ok("set a shapes[2].Box.side 2.5");
    assert_eq!(scratch.ok("diff a b"), "");
}

#[test]
fn a_file_fits_the_types_that_it_gives() {
    let mut files =
        vec![onegui::to_bytes(&scene(1.0)).unwrap(), astbin::to_bytes(&scene(1.0)).unwrap()];
    let own = files.len();
    files.extend(cases("vectors/astbin/rev2_program").iter().map(bytes));
    let scratch = Scratch::new();
    for (index, file) in files.iter().enumerate() {
        scratch.write("file", file);
        scratch.ok("schema file --to json -o schema.json");
        scratch.ok("check file -s schema.json");
        let rust = scratch.ok("schema file --to rust");
        let wanted =
            ["pub me: polywire::Weak<Scene>", "Line(u8)", "BTreeMap<u8, Vec<Option<i128>>>"];
        assert!(index >= own || wanted.iter().all(|part| rust.contains(part)), "{rust}");
        assert!(index != own || rust.contains("pub value: polywire::astbin::CInt"), "{rust}");
    }
    scratch.says("schema tile.icepack --to rust", 2, "IcepackSchema.cs");
}

#[test]
fn the_flag_for_coconut_refuses_what_it_cannot_read() {
    let scratch = Scratch::new();
    scratch.says("encode order.json -s shop.lt -o a.ast --coconut", 1, "lines: CoCoNut");
    scratch.ok("encode order.json -s shop.lt -o a.ast --revision 2");
    scratch.says("check a.ast --coconut", 1, "CoCoNut");
    scratch.write("own.ast", bytes(&cases("vectors/astbin/rev2_program")[0]));
    scratch.ok("check own.ast --coconut");
}

#[test]
fn a_lutra_file_is_not_replaced_by_the_part_that_a_wrong_type_reaches() {
    let scratch = Scratch::new();
    scratch.write("pair.lutra", [7, 8]);
    scratch.says("set pair.lutra a 9 -t {a:Uint8}", 1, "would be lost");
    assert_eq!(scratch.read("pair.lutra"), [7, 8]);
    scratch.ok("set pair.lutra a 9 -t {a:Uint8} -o part.lutra");
    scratch.ok("set pair.lutra a 9 -t {a:Uint8,b:Uint8}");
    assert_eq!([scratch.read("part.lutra"), scratch.read("pair.lutra")], [vec![9], vec![9, 8]]);
}
