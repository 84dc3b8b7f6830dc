//! "The syntax tree": one recursive enum with boxes, lists and repeated names.

#![allow(missing_docs, reason = "the names say all there is to say")]

use crate::Random;
use serde::{Deserialize, Serialize};

/// The usual size.
pub const NODES: usize = 100_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Num(i64),
    Var(String),
    Bin { op: Op, left: Box<Expr>, right: Box<Expr> },
    Call { name: String, args: Vec<Expr> },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
}

/// A tree of `nodes` nodes (at least one) with 600 names. It is shallow enough for `serde_json`,
/// which stops at 128 levels.
pub fn generate(nodes: usize) -> Expr {
    let mut random = Random::new(2);
    let names = random.names(600);
    expr(&mut random, nodes, &names)
}

fn expr(random: &mut Random, nodes: usize, names: &[String]) -> Expr {
    let below = nodes.saturating_sub(1);
    if below == 0 {
        return match random.one_in(2) {
            true => Expr::Num(random.below(100_000) as i64),
            false => Expr::Var(random.pick(names)),
        };
    }
    if below == 1 || random.one_in(4) {
        let count = random.within(below.min(2)..=below.min(4));
        let args = (0..count).map(|index| expr(random, (below + index) / count, names)).collect();
        return Expr::Call { name: random.pick(names), args };
    }
    let left = random.within(below.div_ceil(3)..=below * 2 / 3);
    Expr::Bin {
        op: random.pick(&[Op::Add, Op::Sub, Op::Mul, Op::Div]),
        left: Box::new(expr(random, left, names)),
        right: Box::new(expr(random, below - left, names)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(expr: &Expr) -> usize {
        match expr {
            Expr::Num(_) | Expr::Var(_) => 1,
            Expr::Bin { left, right, .. } => 1 + count(left) + count(right),
            Expr::Call { args, .. } => 1 + args.iter().map(count).sum::<usize>(),
        }
    }

    #[test]
    fn the_tree_has_the_size_asked_for() {
        for nodes in (1..40).chain([NODES]) {
            assert_eq!(count(&generate(nodes)), nodes);
        }
    }
}
