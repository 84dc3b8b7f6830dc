//! Rust types for the C# declarations of the other vector files, and the options that aim them there.

use super::spelling::{Labels, Outcome, Spelled, numbered, polymorphic, records};
use indexmap::IndexMap;
use polywire::icepack::{
    Array, As, Class, DateTime, Decimal, Guid, Int, Options, Set, TimeSpan, TypeName,
};
use polywire::{Shared, Weak};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

numbered! {
    Color { Red, Green, Blue }
    Tiny { Low, High }
    Wide { None, Top }
    Suit { Clubs, Hearts, Spades }
    Mode { Off, On }
    GhostKind { A, B }
}

polymorphic! {
    Boxed {
        Bool(bool) = "bool", I8(i8) = "sbyte", U8(u8) = "byte", I16(i16) = "short",
        U16(u16) = "ushort", I32(i32) = "int", U32(u32) = "uint", I64(i64) = "long",
        U64(u64) = "ulong", F32(f32) = "float", F64(f64) = "double", Char(char) = "char",
        Money(Decimal) = "decimal", Text(String) = "string", Kind(TypeName) = "Type",
        Color(Color) = "Color", Mode(Mode) = "Mode", Entry(Entry) = "Entry", Ghost(Ghost) = "Ghost"
    }
    Animal { Dog(Dog) = "Dog", Puppy(Puppy) = "Puppy", Cat(Cat) = "Cat" }
    Pet { Cat(Cat) = "Cat", Rock(Rock) = "Rock" }
    Rooms { Array(Array<i32>) = "int[]", List(Vec<i32>) = "List<int>" }
    Nest { List(Shared<Vec<Nest>>) = "List<object>" }
}

records! {
    Point { x: i32, tag: Option<String> }
    Scalars {
        a_bool: bool, a_i8: i8, a_u8: u8, a_i16: i16, a_u16: u16, a_i32: i32, a_u32: u32,
        a_i64: i64, a_u64: u64, a_f32: f32, a_f64: f64, a_char: char, a_dec: Decimal
    }
    Texts { a: Option<String>, b: String, c: String, d: String }

    Modes { color: Color, tiny: Tiny, wide: Wide, access: u16 }
    Kinds { kind: TypeName, after: String, rest: Array<Boxed> }

    Object {}
    Blank {}
    Mixed { first: i32, Name: String, hidden: i16, frozen: u8, Last: bool }
    Leaf { secret: i32, own: u8, inherited as "Root.secret": i32, Level: i32 }
    Dog { name: String, legs: i16, tag: u8, good: bool }
    Puppy { name: String, legs: i16, tag: u8, good: bool, weeks: i32 }
    Cat { name: String, legs: i16, tag: u8, lives: u8 }
    Rock { grams: i32 }
    Home { guard: Option<Animal>, pet: Pet, rooms: Rooms, all: Option<Array<Dog>> }
    Holder<T> { item: T }
    Inner { n: i32 }

    #[derive(PartialEq, Eq, Hash)]
    Cell { row: i16, col: i16 }
    Card { suit: Suit, rank: i32 }
    Hand {
        cards: Vec<Card>, bids: Vec<i32>, flags: Vec<String>, scores: IndexMap<String, i64>,
        missing: Option<Vec<i32>>
    }

    Maybe { some: Option<i32>, none: Option<i32> }
    KeyValuePair { key: String, value: i32 }
    Stamp { at: DateTime, span: TimeSpan, id: Guid }
    #[derive(Clone)]
    #[serde(try_from = "SecretProxy", into = "SecretProxy")]
    Secret { number: i32 }
    #[derive(Clone)]
    #[serde(from = "AngleProxy", into = "AngleProxy")]
    Angle { radians: f64 }
    Vault { secret: Secret, angle: Angle }

    Node { id: i32, left: Option<Shared<Node>>, right: Option<Shared<Node>> }
    Twin { a: Option<Shared<Vec<i32>>>, b: Option<Shared<Vec<i32>>>, s: Option<String>, t: Option<String> }
    Parent { name: String, children: Vec<Child> }
    Child { name: String, parent: Weak<Parent> }
    Coin { cents: i32 }

    Entry { a: i32, s: Option<String> }
    Sample {
        entry: Entry, mode: Mode, list: Vec<Entry>, dict: IndexMap<String, i64>, set: Set<i32>,
        boxes: Array<Boxed>, me: Shared<Sample>, open: i32, closed: u8
    }

    Vec2 { x: f32, y: f32 }
    Rect { min: Vec2, max: Vec2 }
    Nothing {}
    Label { text: String, size: u8 }
    Sprite { bounds: Rect, mark: Nothing, label: Label, extra: Option<Vec2> }
    Pair<A, B> { first: A, second: B }
    Branch { weight: i32, kids: Option<Vec<Branch>> }

    Grown { id: i32 }
    Spot { x: i32, y: i32 }
    Shrunk { gone: i64, id: i32, gone_text: String, gone_spot: Spot, last: u8 }
    Moved { a: i32, b: String, c: i16 }
    Renamed { hp: i32 }
    Ghost { boo: i32, word: Option<String> }
    GhostSpot { q: i16 }
    Haunted {
        thing: Ghost, list: Vec<GhostSpot>, boxed_struct: Option<GhostSpot>,
        boxed_enum: Option<GhostKind>, kind: TypeName, all: Vec<Boxed>, after: i32
    }
    Bottom { bottom: i32, middle: i32, top: i32 }
    Orphan { own: i32, former: i32 }
    Size { w: i32, h: i32 }
    #[serde(rename = "Sized")]
    Sizes { sizes: Vec<Size>, after: i32 }
    Flat { up: i32, down: i32 }
    Heir { mine: i32, common: i32 }

    NewGrown { id: i32, #[serde(default)] added: i32, added_text: Option<String> }
    NewShrunk { id: i32, last: u8 }
    NewMoved { c: i16, a: i32, b: String }
    NewRenamed { #[serde(alias = "hp")] health: i32 }
    NewBottom { bottom: i32, top: i32 }
    NewOrphan { own: i32 }
    NewSize { h: i32, #[serde(default)] depth: u8 }
    NewSizes { sizes: Vec<NewSize>, after: i32 }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Secret")]
struct SecretProxy {
    digits: String,
}

impl TryFrom<SecretProxy> for Secret {
    type Error = std::num::ParseIntError;

    fn try_from(proxy: SecretProxy) -> Result<Self, Self::Error> {
        proxy.digits.parse().map(|number| Secret { number })
    }
}

impl From<Secret> for SecretProxy {
    fn from(secret: Secret) -> Self {
        SecretProxy { digits: secret.number.to_string() }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Angle")]
struct AngleProxy {
    quarter: i16,
}

impl From<AngleProxy> for Angle {
    fn from(proxy: AngleProxy) -> Self {
        Angle { radians: f64::from(proxy.quarter) / 4.0 }
    }
}

impl From<Angle> for AngleProxy {
    fn from(angle: Angle) -> Self {
        AngleProxy { quarter: (angle.radians * 4.0) as i16 }
    }
}

/// All that reading needs.
pub fn reading(options: Options) -> Options {
    options.allow_cycles(true).enum_values("Tiny", Int::I8, [-1, 100]).enum_values(
        "Wide",
        Int::U64,
        [0, u64::MAX],
    )
}

/// The options for writing the case whose root is of the C# type `root`.
pub fn options(root: &str) -> Options {
    let core = |name: &str| {
        let token = "PublicKeyToken=7cec85d7bea7798e";
        format!(
            "[System.{name}, System.Private.CoreLib, Version=8.0.0.0, Culture=neutral, {token}]"
        )
    };
    let game = |name: &str| {
        format!("[Game.{name}, Game, Version=1.0.0.0, Culture=neutral, PublicKeyToken=null]")
    };
    let held = if root == "Holder<long>" { core("Int64") } else { game("Blank") };
    let pair = format!("Pair`2[{},{}]", core("String"), core("Int64"));
    let entry = format!("[{},{}]", core("String"), core("Int32"));
    let animal = Class::new("Animal").public(["name", "legs"]).private(["tag"]);
    let structs = "Rock Cell KeyValuePair Angle Entry Vec2 Rect Nothing Label Pair Pair_2 Branch \
        Spot GhostSpot Size";
    let options = structs.split(' ').fold(reading(super::reference()), Options::value_type);
    ["Boxed", "Animal", "Pet", "Rooms", "Nest"]
        .into_iter()
        .fold(options, Options::bare_variants)
        .type_name("Object", "System.Object")
        .type_name("Inner", "Game.Outer+Inner")
        .type_name("Holder", format!("Game.Holder`1[{held}]"))
        .type_name("Pair", format!("Game.Pair`2[{},{}]", core("Byte"), game(&pair)))
        .type_name("Pair_2", format!("Game.{pair}"))
        .type_name("KeyValuePair", format!("System.Collections.Generic.KeyValuePair`2{entry}"))
        .enum_values("Suit", Int::U8, [0, 1, 2])
        .enum_values("Mode", Int::I16, [0, 1])
        .enum_values("GhostKind", Int::I16, [0, 1])
        .parent("Leaf", Class::new("Root").private(["Root.secret", "Level"]))
        .parent("Dog", animal.clone())
        .parent("Cat", animal)
        .parent("Puppy", Class::new("Dog").public(["good"]))
        .parent("Sample", Class::new("Basis").public(["open"]).private(["closed"]))
        .parent("Bottom", Class::new("Middle").private(["middle"]))
        .parent("Middle", Class::new("Top").private(["top"]))
        .parent("Orphan", Class::new("Former").private(["former"]))
        .parent("Heir", Class::new("Shared").public(["common"]))
        .field("Scalars", "a_char", As::Char)
        .field("Boxed::Char", "Item1", As::Char)
        .field("Mixed", "Name", As::Property)
        .field("Mixed", "Last", As::Property)
        .field("Root", "Level", As::Property)
        .field("Hand", "bids", As::Array)
        .field("Hand", "flags", As::HashSet)
        .field("Maybe", "some", As::Nullable)
        .field("Maybe", "none", As::Nullable)
}
