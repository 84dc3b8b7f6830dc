//! Lutra beside the typed codec of `lutra-bin`, on a table, numbers, a tree and a small record.

mod lutra_peer;

use lutra_bin::{Decode, Encode};
use polywire::lutra;
use polywire_benches::{Entry, Harness, Random, Table, syntax};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::hint::black_box;

const ROWS: usize = 100_000;
const NUMBERS: usize = 1_000_000;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Row {
    id: u64,
    name: String,
    email: Option<String>,
    age: Option<u32>,
    balance: f64,
    active: bool,
}

/// The syntax tree anew, since the peer's traits need a type of this crate.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Expr {
    Num(i64),
    Var(String),
    Bin(Bin),
    Call(Call),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Bin {
    op: u8,
    left: Box<Expr>,
    right: Box<Expr>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Call {
    name: String,
    args: Vec<Expr>,
}

impl From<syntax::Expr> for Expr {
    fn from(expr: syntax::Expr) -> Self {
        let boxed = |expr: syntax::Expr| Box::new(expr.into());
        match expr {
            syntax::Expr::Num(number) => Expr::Num(number),
            syntax::Expr::Var(name) => Expr::Var(name),
            syntax::Expr::Bin { op, left, right } => {
                Expr::Bin(Bin { op: op as u8, left: boxed(*left), right: boxed(*right) })
            }
            syntax::Expr::Call { name, args } => {
                Expr::Call(Call { name, args: args.into_iter().map(Expr::from).collect() })
            }
        }
    }
}

fn row(random: &mut Random) -> Row {
    Row {
        id: random.bits(),
        name: random.word(5..=20),
        email: (!random.one_in(4)).then(|| random.word(12..=30)),
        age: (!random.one_in(3)).then(|| random.below(100) as u32),
        balance: random.float(1e6).into(),
        active: random.one_in(2),
    }
}

fn main() {
    let harness = Harness::start();
    let mut table = harness.table("Lutra");
    let mut random = Random::new(3);
    let rows: Vec<Row> = (0..harness.scaled(ROWS)).map(|_| row(&mut random)).collect();
    compare(&mut table, "table", &rows);
    let numbers: Vec<u64> = (0..harness.scaled(NUMBERS)).map(|_| random.bits()).collect();
    compare(&mut table, "numbers", &numbers);
    compare(&mut table, "tree", &Expr::from(syntax::generate(harness.scaled(syntax::NODES))));
    let (name, email) = ("Ana Novak".to_owned(), Some("ana@example.org".to_owned()));
    let record = Row { id: 7, name, email, age: Some(30), balance: 12.5, active: true };
    compare(&mut table, "record", &record);
    table.print();
}

fn compare<T>(table: &mut Table<'_>, name: &str, value: &T)
where
    T: Serialize + DeserializeOwned + Encode + Decode + PartialEq + Debug,
{
    let bytes = value.encode();
    assert!(lutra::to_bytes(value).unwrap() == bytes, "the bytes of the {name} differ");
    assert!(lutra::from_bytes::<T>(&bytes).unwrap() == *value);
    assert!(T::decode(&bytes).unwrap() == *value);
    table.row(
        &format!("{name}: encode"),
        [
            Entry::new("polywire", || lutra::to_bytes(black_box(value)).unwrap())
                .bytes(bytes.len()),
            Entry::new("lutra-bin", || black_box(value).encode()),
        ],
    );
    table.row(
        &format!("{name}: decode"),
        [
            Entry::new("polywire", || lutra::from_bytes::<T>(black_box(&bytes)).unwrap()),
            Entry::new("lutra-bin", || T::decode(black_box(&bytes)).unwrap()),
        ],
    );
}
