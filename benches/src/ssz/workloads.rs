//! Synthetic values. One struct has all three libraries' derives, so they work on the same memory.

use polywire_benches::Random;
use serde_big_array::BigArray;

macro_rules! everywhere {
    ($($item:item)*) => {$(
        #[derive(serde::Serialize, serde::Deserialize, ssz_derive::Encode, ssz_derive::Decode)]
        #[derive(libssz_derive::SszEncode, libssz_derive::SszDecode, Debug, PartialEq)]
        $item
    )*};
}

everywhere! {
    pub struct Validator {
        #[serde(with = "BigArray")]
        pubkey: [u8; 48],
        withdrawal_credentials: [u8; 32],
        effective_balance: u64,
        slashed: bool,
        activation_eligibility_epoch: u64,
        activation_epoch: u64,
        exit_epoch: u64,
        withdrawable_epoch: u64,
    }

    pub struct Header {
        slot: u64,
        proposer_index: u64,
        parent_root: [u8; 32],
        state_root: [u8; 32],
        body_root: [u8; 32],
    }

    pub struct Checkpoint {
        epoch: u64,
        root: [u8; 32],
    }

    pub struct Vote {
        slot: u64,
        root: [u8; 32],
        source: Checkpoint,
        target: Checkpoint,
    }

    pub struct AttestationData {
        slot: u64,
        index: u64,
        beacon_block_root: [u8; 32],
        source: Checkpoint,
        target: Checkpoint,
    }

    pub struct Attestation {
        aggregation_bits: Vec<u8>,
        data: AttestationData,
        #[serde(with = "BigArray")]
        signature: [u8; 96],
    }

    pub struct Block {
        header: Header,
        attestations: Vec<Attestation>,
        transactions: Vec<Vec<u8>>,
    }

    pub struct Record {
        id: u64,
        tags: Vec<u32>,
        name: Vec<u8>,
        weight: u32,
    }
}

pub fn array<const N: usize>(random: &mut Random) -> [u8; N] {
    random.bytes(N).try_into().unwrap()
}

pub fn validator(random: &mut Random) -> Validator {
    Validator {
        pubkey: array(random),
        withdrawal_credentials: array(random),
        effective_balance: random.bits(),
        slashed: random.one_in(100),
        activation_eligibility_epoch: random.bits(),
        activation_epoch: random.bits(),
        exit_epoch: random.bits(),
        withdrawable_epoch: random.bits(),
    }
}

pub fn header(random: &mut Random) -> Header {
    let (slot, proposer_index) = (random.bits(), random.bits());
    Header {
        slot,
        proposer_index,
        parent_root: array(random),
        state_root: array(random),
        body_root: array(random),
    }
}

fn checkpoint(random: &mut Random) -> Checkpoint {
    Checkpoint { epoch: random.bits(), root: array(random) }
}

pub fn vote(random: &mut Random) -> Vote {
    let (source, target) = (checkpoint(random), checkpoint(random));
    Vote { slot: random.bits(), root: array(random), source, target }
}

fn attestation(random: &mut Random) -> Attestation {
    let (source, target) = (checkpoint(random), checkpoint(random));
    let data = AttestationData {
        slot: random.bits(),
        index: random.bits(),
        beacon_block_root: array(random),
        source,
        target,
    };
    Attestation { aggregation_bits: bytes(random, 16..=64), data, signature: array(random) }
}

fn bytes(random: &mut Random, len: std::ops::RangeInclusive<usize>) -> Vec<u8> {
    let len = random.within(len);
    random.bytes(len)
}

pub fn block(random: &mut Random) -> Block {
    Block {
        header: header(random),
        attestations: (0..128).map(|_| attestation(random)).collect(),
        transactions: (0..200).map(|_| bytes(random, 100..=2000)).collect(),
    }
}

/// Small and of variable size, so that the time goes into offsets and not into copying.
pub fn record(random: &mut Random) -> Record {
    let tags = (0..random.below(5)).map(|_| random.bits() as u32).collect();
    Record { id: random.bits(), tags, name: bytes(random, 3..=12), weight: random.bits() as u32 }
}
