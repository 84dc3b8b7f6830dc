//! Editing files without a Rust type.

use crate::{fails, vector};
use polywire::icepack::{Category, Content, Document, Field, Object, Type, from_bytes};
use polywire_conformance::icepack::declared::{Leaf, Point};
use polywire_conformance::icepack::game::SaveGame;

#[test]
fn an_edit_changes_only_its_own_bytes() {
    let bytes = vector("game_save/game_save");
    let mut file = Document::from_bytes(bytes).unwrap();
    let player = file.reference(Document::ROOT, "Player").unwrap();
    assert_eq!(file.field(player, "Health").unwrap(), 83i32.to_le_bytes());
    file.set_field(player, "Health", 100i32.to_le_bytes()).unwrap();
    let edited = file.to_bytes().unwrap();
    assert_eq!(edited.len(), bytes.len());
    assert_eq!(bytes.iter().zip(&edited).filter(|(a, b)| a != b).count(), 1);
    assert_eq!(from_bytes::<SaveGame>(&edited).unwrap().Player.Health, 100);
}

#[test]
fn an_inherited_field_is_set_at_every_level() {
    let mut file = Document::from_bytes(vector("game_save/game_save")).unwrap();
    let player = file.reference(Document::ROOT, "Player").unwrap();
    file.set_field(player, "Transform.Position.Y", 2f32.to_le_bytes()).unwrap();
    assert_eq!(file.field(player, "Entity.Transform.Position.Y").unwrap(), 2f32.to_le_bytes());
    assert_eq!(
        from_bytes::<SaveGame>(&file.to_bytes().unwrap()).unwrap().Player.Transform.Position.Y,
        2.0
    );
}

#[test]
fn a_private_field_is_reached_through_its_class() {
    let mut file = Document::from_bytes(vector("classes/inherit_private_only")).unwrap();
    file.set_field(Document::ROOT, "Root.secret", 9i32.to_le_bytes()).unwrap();
    let leaf: Leaf = from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!((leaf.secret, leaf.inherited), (2, 9));
}

#[test]
fn a_file_is_built_from_nothing() {
    let mut file = Document::new();
    file.push_type(Type::new("System.Int32", Category::Scalar));
    let fields = vec![Field::new("x", 4), Field::new("tag", 4)];
    let point =
        file.push_type(Type::new("Game.Point, Game", Category::Class { parent: 0, fields }));
    file.push_object(Object::new(point, Content::Body(vec![7, 0, 0, 0, 0, 0, 0, 0])));
    assert!(from_bytes::<Point>(&file.to_bytes().unwrap()).unwrap().tag.is_none());
    let tag = file.push_string("hi");
    file.set_field(Document::ROOT, "tag", tag.to_le_bytes()).unwrap();
    assert_eq!(file.to_bytes().unwrap(), vector("type_names/point_short_names"));
}

#[test]
fn edits_that_would_spoil_the_file_are_refused() {
    let mut file = Document::from_bytes(vector("scalars/point")).unwrap();
    fails(file.set_field(Document::ROOT, "x", [1]), "x", "4 bytes");
    fails(file.field(Document::ROOT, "y"), "", "no field `y`");
    fails(file.reference(Document::ROOT, "x"), "x", "no object id");
    *file.object_mut(2).unwrap().content_mut() = Content::Integer(1);
    fails(file.to_bytes(), "", "object 2: an object of `System.String` must hold a string");
    file.set_version(8);
    fails(file.to_bytes(), "", "version");
}

#[test]
fn a_listing_keeps_a_files_text_as_text() {
    let mut file = Document::from_bytes(vector("type_names/point_short_names")).unwrap();
    file.push_type(Type::new("Evil\u{1b}[2J", Category::Struct(vec![Field::new("a\nb", 1)])));
    file.push_string("\u{7}");
    let listing = file.to_string();
    assert!(listing.contains("object 1: Game.Point\n  x: 07 00 00 00\n  tag: 02 00 00 00\n"));
    assert!(!listing.contains(['\u{1b}', '\u{7}']) && listing.contains("a\\nb"), "{listing}");
}
