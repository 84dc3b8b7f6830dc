//! The specifications of the CoCoNut vectors, as plain derived types.

#![allow(missing_docs, reason = "the names are those of the vectors")]

use super::{Check, read_tree, tree_case};
use crate::show::{Show, show};
use crate::vectors::Case;
use crate::verdict::{Pass, Verdict, refused};
use polywire::astbin::{CInt, CUint, Chain, from_bytes};
use polywire::{Shared, Weak};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use serde_json::{Value as Json, json};

pub(super) fn check_for(case: &Case) -> Option<Check> {
    Some(match &*case.ty {
        "Let" if case.value.as_ref().is_some_and(|value| value["name"]["$hex"].is_string()) => {
            name_is_not_text
        }
        "Let" => tree_case::<Let>,
        "Option<Let>" => tree_case::<Member<Option<Let>>>,
        "Num" => tree_case::<Num>,
        "All" => tree_case::<All>,
        "Pair" => tree_case::<Pair>,
        "List" => tree_case::<List>,
        "Item" => tree_case::<Member<Chain<Item>>>,
        "Program" => tree_case::<Program>,
        "Global" => tree_case::<Shared<Global>>,
        "Binary" => tree_case::<Binary>,
        "Expr" => tree_case::<Expr>,
        _ => return None,
    })
}

/// A `String` refuses the name, and bytes take it.
fn name_is_not_text(case: &Case) -> Verdict {
    #[derive(Deserialize)]
    #[serde(transparent)]
    struct Raw(ByteBuf);
    show!(Raw => |raw| json!({ "$hex": hex::encode(&raw.0) }));

    #[derive(Deserialize)]
    struct Let {
        name: Raw,
        mode: Mode,
        value: Option<Num>,
    }
    show!(Let => |it| node("Let", [
        ("name", it.name.show()),
        ("mode", it.mode.show()),
        ("value", it.value.show_member()),
    ]));

    refused(from_bytes::<self::Let>(&case.bytes))?;
    read_tree::<Let>(case, case.value.as_ref().unwrap_or(&Json::Null)).map(|_| Pass::Value)
}

/// A root that is spelled as a child is.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Member<T>(T);

impl<T: Show> Show for Member<T> {
    fn show(&self) -> Json {
        self.0.show_member()
    }
}

show!(CInt, CUint => |number| json!(number));

impl<T: Show> Show for Chain<T> {
    fn show(&self) -> Json {
        self.0.show()
    }

    fn show_member(&self) -> Json {
        match &self[..] {
            [] => Json::Null,
            [only] => only.show(),
            _ => json!({ "$chain": self.show() }),
        }
    }
}

fn node<const N: usize>(ty: &str, members: [(&str, Json); N]) -> Json {
    let members = members.into_iter().filter(|(_, member)| !member.is_null());
    std::iter::once(("$type", ty.into())).chain(members).collect()
}

macro_rules! nodes {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $ty:ty),* })*) => {$(
        #[derive(Debug, Serialize, Deserialize)]
        pub struct $name {
            $($(#[$attribute])* pub $field: $ty),*
        }

        show!($name => |it| node(stringify!($name), [$((stringify!($field), it.$field.show_member())),*]));
    )*};
}

macro_rules! nodesets {
    ($($name:ident { $($member:ident($ty:ty)),* })*) => {$(
        #[derive(Debug, Serialize, Deserialize)]
        pub enum $name {
            $($member($ty)),*
        }

        show!($name => |it| match it { $($name::$member(node) => node.show()),* });
    )*};
}

macro_rules! enums {
    ($($name:ident { $($value:ident),* })*) => {$(
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        pub enum $name {
            $($value),*
        }

        show!($name => |it| format!("{it:?}").into());
    )*};
}

enums! {
    Mode { Var, Const }
    Suit { Spades, Hearts, Clubs, Diamonds }
    Order { Up, Down }
    Ty { Void, Integer, Floating }
    Op { Add, Sub, Mul, Le, Eq }
}

nodesets! {
    Decl { Global(Shared<Global>), Function(Shared<Function>) }
    Stmt { Assign(Assign), If(If), Return(Return), Call(Call) }
    Expr { Binary(Box<Binary>), Call(Call), Var(Var), Int(Int), Real(Real) }
}

// `Let::line` is in no specification: one file has it as an attribute that CoCoNut skips.
nodes! {
    Let { value: Option<Num>, name: Option<String>, mode: Mode, line: Option<u16> }
    Num { n: CInt }

    All {
        a_int: CInt, b_uint: CUint, c_i8: i8, d_i16: i16, e_i32: i32, f_i64: i64, g_u8: u8,
        h_u16: u16, i_u32: u32, j_u64: u64, k_f32: f32, l_f64: f64, m_bool: bool,
        n_str: Option<String>, o_link: Weak<Leaf>, p_enum: Suit, leaf: Shared<Leaf>
    }
    Leaf { id: u8 }
    Pair { x: CInt, y: CInt, z: CUint, zz: u32 }

    List { #[serde(default)] head: Chain<Item>, title: Option<String>, order: Order }
    Item { n: u16, tag: Option<String> }

    Program { #[serde(default)] decls: Chain<Decls>, file: Option<String> }
    Decls { decl: Decl }
    Global { init: Option<Expr>, name: String, ty: Ty }
    Function {
        #[serde(default)] params: Chain<Shared<Param>>,
        #[serde(default)] body: Chain<Stmts>,
        name: String, ret: Ty, exported: bool
    }
    Param { name: String, ty: Ty }
    Stmts { stmt: Stmt }
    Assign { value: Expr, target: Weak<Global> }
    If { cond: Expr, #[serde(default)] then: Chain<Stmts>, #[serde(default)] otherwise: Chain<Stmts> }
    Return { value: Option<Expr>, owner: Weak<Function> }
    Call { #[serde(default)] args: Chain<Args>, name: String, callee: Weak<Function> }
    Args { expr: Expr }
    Binary { left: Expr, right: Expr, op: Op }
    Var { name: Option<String>, param: Weak<Param>, global: Weak<Global> }
    Int { value: CInt }
    Real { value: f64 }
}
