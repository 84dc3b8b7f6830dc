//! A small language's tree in AstBin, with a link from each use of a name to its declaration.
//!
//! The types are what this CoCoNut specification declares:
//!
//! ```text
//! enum Op { prefix = OP, values { Sub, Mul } };
//! nodeset Expr { nodes { Num, Var, Binary, IfZero, Call } };
//! root node Program { children { Function functions, Expr main } };
//! node Function { children { Param params, Expr body, Function next }, attributes { string name } };
//! node Param { children { Param next }, attributes { string name } };
//! node Num { attributes { int value } };
//! node Var { attributes { Param param } };
//! node Binary { children { Expr left, Expr right }, attributes { Op op } };
//! node IfZero { children { Expr test, Expr then, Expr otherwise } };
//! node Call { children { Arg args }, attributes { Function callee } };
//! node Arg { children { Expr value, Arg next } };
//! ```

use polywire::astbin::{self, CInt, Chain, Document, Options};
use polywire::{Shared, Weak};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Program {
    #[serde(default)]
    functions: Chain<Shared<Function>>,
    main: Expr,
}

#[derive(Serialize, Deserialize)]
struct Function {
    name: String,
    #[serde(default)]
    params: Chain<Shared<Param>>,
    body: Expr,
}

#[derive(Serialize, Deserialize)]
struct Param {
    name: String,
}

#[derive(Serialize, Deserialize)]
enum Expr {
    Num {
        value: CInt,
    },
    Var {
        param: Weak<Param>,
    },
    Binary {
        op: Op,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    IfZero {
        test: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Call {
        callee: Weak<Function>,
        #[serde(default)]
        args: Chain<Arg>,
    },
}

#[derive(Serialize, Deserialize)]
struct Arg {
    value: Expr,
}

#[derive(Serialize, Deserialize)]
enum Op {
    Sub,
    Mul,
}

/// `fn factorial(n) = if n == 0 then 1 else n * factorial(n - 1); factorial(5)`
fn factorial_of_five() -> Program {
    let num = |value| Expr::Num { value: CInt(value) };
    let binary = |op, a, b| Expr::Binary { op, left: Box::new(a), right: Box::new(b) };
    let call = |callee, value| Expr::Call { callee, args: Chain(vec![Arg { value }]) };

    let param = Shared::new(Param { name: "n".into() });
    let n = || Expr::Var { param: Shared::downgrade(&param) };
    let factorial = Shared::new_cyclic(|itself| Function {
        name: "factorial".into(),
        params: Chain(vec![param.clone()]),
        body: Expr::IfZero {
            test: Box::new(n()),
            then: Box::new(num(1)),
            otherwise: Box::new(binary(
                Op::Mul,
                n(),
                call(itself.clone(), binary(Op::Sub, n(), num(1))),
            )),
        },
    });
    Program { main: call(Shared::downgrade(&factorial), num(5)), functions: Chain(vec![factorial]) }
}

/// Follows links, and never looks at a name. `None` means that a link leads nowhere.
fn evaluate(expr: &Expr, frame: &[(&Shared<Param>, i32)]) -> Option<i32> {
    match expr {
        Expr::Num { value } => Some(value.0),
        Expr::Var { param } => {
            let param = param.upgrade()?;
            frame.iter().find(|(bound, _)| Shared::ptr_eq(bound, &param)).map(|(_, value)| *value)
        }
        Expr::Binary { op, left, right } => {
            let (left, right) = (evaluate(left, frame)?, evaluate(right, frame)?);
            Some(match op {
                Op::Sub => left - right,
                Op::Mul => left * right,
            })
        }
        Expr::IfZero { test, then, otherwise } => {
            evaluate(if evaluate(test, frame)? == 0 { then } else { otherwise }, frame)
        }
        Expr::Call { callee, args } => {
            let callee = callee.upgrade()?;
            let bound = callee.params.iter().zip(args);
            let inner = bound.map(|(param, arg)| Some((param, evaluate(&arg.value, frame)?)));
            evaluate(&callee.body, &inner.collect::<Option<Vec<_>>>()?)
        }
    }
}

fn main() -> polywire::Result<()> {
    let for_coconut = Options::new().coconut(true);
    let bytes = for_coconut.to_bytes(&factorial_of_five())?;

    let document = Document::from_bytes(&bytes)?;
    for (index, node) in document.nodes().iter().enumerate() {
        print!("{index:2} {}", document.text(node.type_name));
        for attribute in &node.attributes {
            print!(
                ", {} = {}",
                document.text(attribute.name()),
                document.describe(attribute.value())
            );
        }
        for child in &node.children {
            print!(", {} -> {}", document.text(child.name), child.node);
        }
        println!();
    }

    let program: Program = astbin::from_bytes(&bytes)?;
    let result = evaluate(&program.main, &[]).expect("every use is linked to its declaration");
    println!("read back from {} bytes, the program gives {result}", bytes.len());
    assert_eq!(result, 120);
    Ok(())
}
