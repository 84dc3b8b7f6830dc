//! Imports, exports, and files of several chunks.

use crate::{DIALECTS, fails, written};
use polywire::onegui::{self, Data, Document, Kind, Modules, Options};
use polywire::{Shared, Weak};
use polywire_conformance::vectors::case;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

fn linking<const N: usize>(chunks: [(&str, &[u8]); N]) -> Options {
    let mut modules = Modules::new();
    chunks.into_iter().for_each(|(name, chunk)| modules.insert(name, chunk).unwrap());
    Options::new().modules(modules)
}

fn module<T: Serialize + for<'de> Deserialize<'de>>(exports: &T) -> Vec<u8> {
    Options::new().to_module(exports, &()).unwrap()
}

#[derive(Serialize, Deserialize, Clone)]
struct Base {
    word: Shared<String>,
    list: Shared<Vec<u8>>,
    count: u32,
}

fn base() -> Base {
    Base { word: Shared::new("imported".into()), list: Shared::new(vec![1, 2]), count: 7 }
}

#[test]
fn an_unresolved_import_names_its_module_and_export() {
    let other = module(&base());
    for file in ["document_graphs", "image_graphs"] {
        let bytes = &case(&format!("onegui/{file}/type_import")).bytes;
        let words = ["`geo`", "`Vec2`"];
        assert!(fails(onegui::from_bytes::<Json>(bytes), &words).offset().is_some());
        fails(Document::from_bytes(bytes), &words);
        fails(Modules::new().insert("user", &bytes[..]), &words);
        fails(linking([("geo", &other)]).document(bytes), &["`geo`", "`Vec2`", "no such export"]);
    }
}

#[test]
fn a_data_import_fails_only_when_it_is_followed() {
    #[derive(Serialize, Deserialize)]
    struct User {
        id: u8,
        word: Shared<String>,
    }
    #[derive(Deserialize)]
    struct OnlyId {
        id: u8,
    }
    let base = base();
    let exports = BTreeMap::from([("user", User { id: 4, word: base.word.clone() })]);
    let bytes = Options::new().to_module(&exports, &BTreeMap::from([("base", base)])).unwrap();
    assert_eq!(onegui::from_bytes::<OnlyId>(&bytes).unwrap().id, 4);
    let error = fails(onegui::from_bytes::<User>(&bytes), &["`base`", "`word`"]);
    assert_eq!((error.path(), error.offset()), ("word", Some(bytes.len() - 4)));
}

#[test]
fn an_import_of_the_wrong_sort_is_refused() {
    let mut both = Document::new();
    let byte = both.define_type("Byte", Kind::UInt8);
    both.define("one", byte, 1u8);
    let options = linking([("both", &both.to_bytes().unwrap())]);

    let mut user = Document::new();
    let unknown = user.import_type("core", "unknown");
    let pointer = user.define_type("", Kind::Pointer(unknown));
    let target = user.import_data("both", "Byte");
    user.define("", pointer, target);
    fails(options.from_bytes::<u8>(&user.to_bytes().unwrap()), &["`Byte`", "is a type"]);

    let mut modules = Modules::new();
    modules.insert("both", both.to_bytes().unwrap()).unwrap();
    user.set_modules(modules);
    user.import_type("both", "one");
    fails(user.to_bytes(), &["`one`", "is data"]);
}

#[test]
fn each_export_can_be_the_root() {
    let bytes = module(&base());
    let export = |name| Options::new().export(name).from_bytes::<Json>(&bytes);
    assert_eq!(onegui::from_bytes::<&str>(&bytes).unwrap(), "imported");
    assert_eq!((export("list").unwrap(), export("count").unwrap()), (json!([1, 2]), json!(7)));
    fails(export("missing"), &["`missing`"]);
}

#[test]
fn a_value_is_written_under_the_chosen_export() {
    let options = Options::new().export("answer");
    let bytes = options.to_bytes(&42u8).unwrap();
    assert!(Document::from_bytes(&bytes).unwrap().export("answer").is_some());
    assert_eq!(options.from_bytes::<u8>(&bytes).unwrap(), 42);
    fails(Options::new().export("").to_bytes(&42u8), &["empty"]);
}

#[test]
fn the_last_of_two_equal_names_wins() {
    let mut document = Document::new();
    let byte = document.define_type("n", Kind::UInt8);
    document.define("n", byte, 1u8);
    document.define("n", byte, 2u8);
    let bytes = document.to_bytes().unwrap();
    assert_eq!(Options::new().export("n").from_bytes::<u8>(&bytes).unwrap(), 2);

    let mut user = Document::new();
    let byte = user.import_type("core", "u8");
    let (pointer, n) = (user.define_type("", Kind::Pointer(byte)), user.import_data("m", "n"));
    user.define("", pointer, n);
    for dialect in DIALECTS {
        assert_eq!(linking([("m", &bytes)]).from_bytes::<u8>(&written(&user, dialect)).unwrap(), 2);
    }
}

#[test]
fn an_object_keeps_its_identity_through_a_chain_of_modules() {
    #[derive(Serialize, Deserialize, Clone)]
    struct Middle {
        pair: Shared<(Shared<String>, Shared<Vec<u8>>)>,
    }
    #[derive(Serialize, Deserialize)]
    struct Top {
        link: Weak<String>,
        word: Shared<String>,
        middle: Middle,
    }
    #[derive(Serialize, Deserialize)]
    struct Imports {
        base: Base,
        middle: Middle,
    }
    let base = base();
    let middle = Middle { pair: Shared::new((base.word.clone(), base.list.clone())) };
    let top = Top {
        link: Shared::downgrade(&base.word),
        word: base.word.clone(),
        middle: middle.clone(),
    };
    let first = module(&base);
    let second =
        Options::new().to_module(&middle, &BTreeMap::from([("base", base.clone())])).unwrap();
    let third = Options::new()
        .to_module(&BTreeMap::from([("top", top)]), &Imports { base, middle })
        .unwrap();
    for chunk in [&second, &third] {
        assert!(!chunk.windows(8).any(|bytes| bytes == b"imported"), "an import was copied");
    }

    let top: Top = linking([("base", &first), ("middle", &second)]).from_bytes(&third).unwrap();
    let (word, list) = &*top.middle.pair;
    assert_eq!((&word[..], &list[..]), ("imported", &[1, 2][..]));
    assert!(Shared::ptr_eq(word, &top.word) && Shared::ptr_eq(word, &top.link.upgrade().unwrap()));

    // A module is linked as it is added, so its dependencies come first.
    let late = linking([("middle", &second), ("base", &first)]);
    fails(late.from_bytes::<Top>(&third), &["middle.pair[0]", "`base`"]);
}

#[test]
fn an_error_inside_a_module_is_at_the_pointer_that_leads_there() {
    let base = base();
    let exports = BTreeMap::from([("word", base.word.clone())]);
    let (first, imports) = (module(&base), BTreeMap::from([("base", base)]));
    let bytes = Options::new().to_module(&exports, &imports).unwrap();
    let options = linking([("base", &first)]);
    assert_eq!(
        fails(options.from_bytes::<u8>(&bytes), &["String"]).offset(),
        Some(bytes.len() - 4)
    );
    fails(options.from_bytes::<&str>(&bytes), &["Cow"]);
}

#[test]
fn a_type_from_a_module_of_either_dialect_is_used_in_either() {
    let mut shapes = Document::new();
    let (id, text) = (shapes.import_type("core", "u16"), shapes.import_type("core", "string"));
    shapes.define_type("Tag", Kind::object([("id", id), ("name", text)]));
    for (theirs, ours) in DIALECTS.into_iter().flat_map(|a| DIALECTS.map(|b| (a, b))) {
        let mut modules = Modules::new();
        modules.insert("shapes", written(&shapes, theirs)).unwrap();
        let mut user = Document::new();
        user.set_modules(modules.clone());
        let tag = user.import_type("shapes", "Tag");
        user.define("", tag, Data::Object(vec![7u16.into(), "hi".into()]));
        fails(user.to_bytes(), &["data[1].id", "import u16"]);
        user.import_type("core", "u16");
        user.import_type("core", "string");
        let read: Json = Options::new().modules(modules).from_bytes(&written(&user, ours)).unwrap();
        assert_eq!(read, json!({"id": 7, "name": "hi"}));
    }
}

#[test]
fn exports_need_names_and_modules_need_new_ones() {
    fails(Options::new().to_module(&vec![1u8], &()), &["struct"]);
    fails(Options::new().to_module(&BTreeMap::from([("", 1u8)]), &()), &["names"]);
    fails(Modules::new().insert("core", module(&base())), &["taken"]);
}

#[test]
fn a_file_of_several_chunks_is_split_up_to_its_first_fault() {
    let chunks = [onegui::to_bytes(&1u8).unwrap(), case("onegui/image_values/point").bytes.clone()];
    let mut file = chunks.concat();
    assert_eq!(onegui::chunks(&file).map(Result::unwrap).collect::<Vec<_>>(), chunks);
    assert!(Options::new().explain(&file).fault().is_none());

    let end = file.len();
    file.extend(b"MORE");
    let mut split = onegui::chunks(&file).skip(2);
    assert_eq!(fails(split.next().unwrap(), &["DATA"]).offset(), Some(end));
    assert!(split.next().is_none());
    assert_eq!(Options::new().explain(&file).fault().unwrap().offset(), Some(end));
}

#[test]
fn the_bytes_of_an_imported_string_come_from_its_module() {
    let base = base();
    let exports = BTreeMap::from([("user", (base.word.clone(),))]);
    let imports = BTreeMap::from([("base", base.clone())]);
    let bytes = Options::new().to_module(&exports, &imports).unwrap();
    let read: (serde_bytes::ByteBuf,) =
        linking([("base", &module(&base))]).from_bytes(&bytes).unwrap();
    assert_eq!(read.0, b"imported");
}
