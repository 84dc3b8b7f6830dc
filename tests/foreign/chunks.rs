//! Paths into OneGUI and AstBin files. No other program writes these, so the bytes are ours.

use crate::is_refused;
use polywire::{Shared, Value, astbin, onegui};
use std::collections::BTreeMap;

types! {
    enum Shape { Dot, Line { len: u16 }, Text(String) }
    struct Screen {
        title: Option<String>,
        shapes: Vec<Shape>,
        sizes: BTreeMap<String, (u8, f32)>,
        fonts: [Shared<Vec<u8>>; 2],
    }
}

fn screen() -> Screen {
    let font = Shared::new(vec![1, 2]);
    Screen {
        title: None,
        shapes: vec![Shape::Dot, Shape::Line { len: 3 }],
        sizes: [("a.b".into(), (1, 0.5))].into(),
        fonts: [font.clone(), font],
    }
}

type Change = fn(&mut Screen);

fn edits() -> [(&'static str, Value, Change); 6] {
    let json = |text| serde_json::from_str(text).unwrap();
    [
        ("title", json("\"Hi\""), |it| it.title = Some("Hi".into())),
        ("shapes[1].Line.len", json("9"), |it| it.shapes[1] = Shape::Line { len: 9 }),
        ("shapes[1]", json("\"Dot\""), |it| it.shapes[1] = Shape::Dot),
        ("shapes", json("[]"), |it| it.shapes.clear()),
        ("sizes[\"a.b\"][1]", json("0.1"), |it| it.sizes = [("a.b".into(), (1, 0.1))].into()),
        ("fonts[0][1]", json("7"), |it| it.fonts = [1, 2].map(|_| Shared::new(vec![1, 7]))),
    ]
}

#[test]
fn a_chunk_keeps_its_table() {
    let old = onegui::Document::from_bytes(&onegui::to_bytes(&screen()).unwrap()).unwrap();
    for (path, value, change) in edits() {
        let (mut file, mut expected) = (old.clone(), screen());
        file.set_path(path, &value).unwrap();
        change(&mut expected);
        assert_eq!(onegui::from_bytes::<Screen>(&file.to_bytes().unwrap()).unwrap(), expected);
        assert!(file.types().eq(old.types()), "{path}");
    }
    is_refused(old.clone().set_path("shapes[1].len", &70_000), &["shapes[1].len"]);
    assert_eq!(old.get_path::<Shape>("shapes[1]").unwrap(), Shape::Line { len: 3 });
}

#[test]
fn a_tree_keeps_its_types() {
    let old = astbin::Document::from_bytes(&astbin::to_bytes(&screen()).unwrap()).unwrap();
    for (path, value, change) in edits() {
        let (mut file, mut expected) = (old.clone(), screen());
        file.set_path(path, &value).unwrap();
        change(&mut expected);
        assert_eq!(astbin::from_bytes::<Screen>(&file.to_bytes().unwrap()).unwrap(), expected);
    }
    is_refused(old.clone().set_path("shapes[1].len", &70_000), &["shapes[1].len"]);
    assert_eq!(old.get_path::<Shape>("shapes[1]").unwrap(), Shape::Line { len: 3 });
}

#[test]
fn a_variant_that_the_tree_never_held_is_no_field_of_the_old_one() {
    let mut file = astbin::Document::from_bytes(&astbin::to_bytes(&screen()).unwrap()).unwrap();
    file.set_path("shapes[1]", &Value::Map(vec![("Text".into(), "a".into())])).unwrap();
    assert_eq!(file.get_path::<Shape>("shapes[1]").unwrap(), Shape::Text("a".into()));
}
