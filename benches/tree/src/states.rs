//! A million validators and their balances, as polywire and milhouse hold them, and the edits.

#![allow(dead_code, reason = "each program uses some of the edits")]

use alloy_primitives::FixedBytes;
use polywire::ssz::{ByteVector, List, Tree};
use polywire_benches::Random;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use tree_hash::TreeHash;
use typenum::U1099511627776 as Limit;

pub const VALIDATORS: usize = 1_000_000;

macro_rules! validator {
    ($name:ident, $bytes:ident, $($derive:path),*) => {
        #[derive(Clone, PartialEq, $($derive),*)]
        pub struct $name {
            pubkey: $bytes<48>,
            withdrawal_credentials: $bytes<32>,
            effective_balance: u64,
            slashed: bool,
            activation_eligibility_epoch: u64,
            activation_epoch: u64,
            exit_epoch: u64,
            withdrawable_epoch: u64,
        }

        impl $name {
            /// The same in both libraries, for the same `random`.
            fn new(random: &mut Random) -> Self {
                $name {
                    pubkey: $bytes(random.bytes(48).try_into().unwrap()),
                    withdrawal_credentials: $bytes(random.bytes(32).try_into().unwrap()),
                    effective_balance: random.bits(),
                    slashed: random.one_in(100),
                    activation_eligibility_epoch: random.bits(),
                    activation_epoch: random.bits(),
                    exit_epoch: random.bits(),
                    withdrawable_epoch: random.bits(),
                }
            }
        }
    };
}

validator!(Validator, ByteVector, Serialize, Deserialize);
validator!(
    PeerValidator,
    FixedBytes,
    ssz_derive::Encode,
    ssz_derive::Decode,
    tree_hash_derive::TreeHash
);

/// One slot's changes. They follow from the seed, so each library makes the same.
pub struct Slot {
    random: Random,
    len: usize,
    changes_all_balances: bool,
}

impl Slot {
    pub fn new(seed: u64, len: usize, changes_all_balances: bool) -> Self {
        Slot { random: Random::new(seed), len, changes_all_balances }
    }

    fn validators<V>(&mut self, new: fn(&mut Random) -> V) -> Vec<(usize, V)> {
        let count = if self.changes_all_balances { 0 } else { 10 };
        (0..count).map(|_| (self.random.below(self.len), new(&mut self.random))).collect()
    }

    fn some_balances(&mut self) -> impl Iterator<Item = (usize, u64)> {
        (0..1000).map(|_| (self.random.below(self.len), self.random.bits()))
    }

    fn all_balances(&mut self) -> impl Iterator<Item = u64> + use<> {
        let salt = self.random.bits();
        (0..self.len as u64).map(move |index| index ^ salt)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct State {
    pub validators: List<Validator, { 1 << 40 }>,
    balances: List<u64, { 1 << 40 }>,
}

impl State {
    pub fn new(len: usize) -> Self {
        let random = &mut Random::new(1);
        State {
            validators: List::try_from_iter((0..len).map(|_| Validator::new(random))).unwrap(),
            balances: List::try_from_iter((0..len).map(|_| random.bits())).unwrap(),
        }
    }
}

pub fn by_index(tree: &mut Tree<State>, mut slot: Slot) -> [u8; 32] {
    tree.set_many("validators", slot.validators(Validator::new)).unwrap();
    match slot.changes_all_balances {
        true => tree.set_many("balances", slot.all_balances().enumerate()).unwrap(),
        false => tree.set_many("balances", slot.some_balances()).unwrap(),
    }
    tree.root()
}

/// The small change, with a path for each item.
pub fn by_path(tree: &mut Tree<State>, mut slot: Slot) -> [u8; 32] {
    for (index, validator) in slot.validators(Validator::new) {
        tree.set(&format!("validators[{index}]"), &validator).unwrap();
    }
    for (index, balance) in slot.some_balances() {
        tree.set(&format!("balances[{index}]"), &balance).unwrap();
    }
    tree.root()
}

pub fn by_update(tree: &mut Tree<State>, state: &mut State, mut slot: Slot) -> [u8; 32] {
    for (index, validator) in slot.validators(Validator::new) {
        state.validators[index] = validator;
    }
    match slot.changes_all_balances {
        true => {
            state.balances.iter_mut().zip(slot.all_balances()).for_each(|(old, new)| *old = new)
        }
        false => slot.some_balances().for_each(|(index, balance)| state.balances[index] = balance),
    }
    tree.update(state).unwrap();
    tree.root()
}

/// milhouse at its best: with a `BTreeMap` of pending updates, which is several times faster here
/// than its default, and with the list built anew where all of it changes.
#[derive(Clone)]
pub struct PeerState {
    validators: milhouse::List<PeerValidator, Limit, BTreeMap<usize, PeerValidator>>,
    balances: milhouse::List<u64, Limit, BTreeMap<usize, u64>>,
}

impl PeerState {
    pub fn new(len: usize) -> Self {
        let random = &mut Random::new(1);
        let validators =
            milhouse::List::try_from_iter((0..len).map(|_| PeerValidator::new(random)));
        let balances = milhouse::List::try_from_iter((0..len).map(|_| random.bits()));
        let mut state = PeerState { validators: validators.unwrap(), balances: balances.unwrap() };
        state.root();
        state
    }

    pub fn advance(&mut self, mut slot: Slot) -> [u8; 32] {
        for (index, validator) in slot.validators(PeerValidator::new) {
            *self.validators.get_mut(index).unwrap() = validator;
        }
        if slot.changes_all_balances {
            self.balances = milhouse::List::try_from_iter(slot.all_balances()).unwrap();
        } else {
            for (index, balance) in slot.some_balances() {
                *self.balances.get_mut(index).unwrap() = balance;
            }
        }
        self.root()
    }

    fn root(&mut self) -> [u8; 32] {
        self.validators.apply_updates().unwrap();
        self.balances.apply_updates().unwrap();
        let fields = [self.validators.tree_hash_root().0, self.balances.tree_hash_root().0];
        tree_hash::merkle_root(fields.as_flattened(), 2).0
    }
}

/// Runs `work` in a pool of so many threads, which both libraries then keep to.
pub fn on_threads<R: Send>(count: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}
