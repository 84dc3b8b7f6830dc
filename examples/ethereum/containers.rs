// Names and limits are those of ethereum/consensus-specs (CC0).
containers! {
    pub struct Fork {
        pub previous_version: Bytes<4>,
        pub current_version: Bytes<4>,
        pub epoch: u64,
    }

    pub struct BeaconBlockHeader {
        pub slot: u64,
        pub proposer_index: u64,
        pub parent_root: Bytes<32>,
        pub state_root: Bytes<32>,
        pub body_root: Bytes<32>,
    }

    pub struct Eth1Data {
        pub deposit_root: Bytes<32>,
        pub deposit_count: u64,
        pub block_hash: Bytes<32>,
    }

    pub struct Validator {
        pub pubkey: Bytes<48>,
        pub withdrawal_credentials: Bytes<32>,
        pub effective_balance: u64,
        pub slashed: bool,
        pub activation_eligibility_epoch: u64,
        pub activation_epoch: u64,
        pub exit_epoch: u64,
        pub withdrawable_epoch: u64,
    }

    pub struct Checkpoint {
        pub epoch: u64,
        pub root: Bytes<32>,
    }

    pub struct AttestationData {
        pub slot: u64,
        pub index: u64,
        pub beacon_block_root: Bytes<32>,
        pub source: Checkpoint,
        pub target: Checkpoint,
    }

    pub struct PendingAttestation {
        pub aggregation_bits: BitList<2048>,
        pub data: AttestationData,
        pub inclusion_delay: u64,
        pub proposer_index: u64,
    }

    pub struct Phase0State {
        pub genesis_time: u64,
        pub genesis_validators_root: Bytes<32>,
        pub slot: u64,
        pub fork: Fork,
        pub latest_block_header: BeaconBlockHeader,
        pub block_roots: Vector<Bytes<32>, 8192>,
        pub state_roots: Vector<Bytes<32>, 8192>,
        pub historical_roots: List<Bytes<32>, { 1 << 24 }>,
        pub eth1_data: Eth1Data,
        pub eth1_data_votes: List<Eth1Data, 2048>,
        pub eth1_deposit_index: u64,
        pub validators: List<Validator, { 1 << 40 }>,
        pub balances: List<u64, { 1 << 40 }>,
        pub randao_mixes: Vector<Bytes<32>, 65536>,
        pub slashings: Vector<u64, 8192>,
        pub previous_epoch_attestations: List<PendingAttestation, 4096>,
        pub current_epoch_attestations: List<PendingAttestation, 4096>,
        pub justification_bits: BitVector<4>,
        pub previous_justified_checkpoint: Checkpoint,
        pub current_justified_checkpoint: Checkpoint,
        pub finalized_checkpoint: Checkpoint,
    }

    pub struct SignedBeaconBlockHeader {
        pub message: BeaconBlockHeader,
        pub signature: Bytes<96>,
    }

    pub struct ProposerSlashing {
        pub signed_header_1: SignedBeaconBlockHeader,
        pub signed_header_2: SignedBeaconBlockHeader,
    }

    pub struct IndexedAttestation {
        pub attesting_indices: List<u64, 2048>,
        pub data: AttestationData,
        pub signature: Bytes<96>,
    }

    pub struct AttesterSlashing {
        pub attestation_1: IndexedAttestation,
        pub attestation_2: IndexedAttestation,
    }

    pub struct Attestation {
        pub aggregation_bits: BitList<2048>,
        pub data: AttestationData,
        pub signature: Bytes<96>,
    }

    pub struct DepositData {
        pub pubkey: Bytes<48>,
        pub withdrawal_credentials: Bytes<32>,
        pub amount: u64,
        pub signature: Bytes<96>,
    }

    pub struct Deposit {
        pub proof: Vector<Bytes<32>, 33>,
        pub data: DepositData,
    }

    pub struct VoluntaryExit {
        pub epoch: u64,
        pub validator_index: u64,
    }

    pub struct SignedVoluntaryExit {
        pub message: VoluntaryExit,
        pub signature: Bytes<96>,
    }

    pub struct SyncAggregate {
        pub sync_committee_bits: BitVector<512>,
        pub sync_committee_signature: Bytes<96>,
    }

    pub struct BellatrixPayload {
        pub parent_hash: Bytes<32>,
        pub fee_recipient: Bytes<20>,
        pub state_root: Bytes<32>,
        pub receipts_root: Bytes<32>,
        pub logs_bloom: Bytes<256>,
        pub prev_randao: Bytes<32>,
        pub block_number: u64,
        pub gas_limit: u64,
        pub gas_used: u64,
        pub timestamp: u64,
        pub extra_data: ByteList<32>,
        pub base_fee_per_gas: U256,
        pub block_hash: Bytes<32>,
        pub transactions: List<ByteList<{ 1 << 30 }>, { 1 << 20 }>,
    }

    pub struct BellatrixBody {
        pub randao_reveal: Bytes<96>,
        pub eth1_data: Eth1Data,
        pub graffiti: Bytes<32>,
        pub proposer_slashings: List<ProposerSlashing, 16>,
        pub attester_slashings: List<AttesterSlashing, 2>,
        pub attestations: List<Attestation, 128>,
        pub deposits: List<Deposit, 16>,
        pub voluntary_exits: List<SignedVoluntaryExit, 16>,
        pub sync_aggregate: SyncAggregate,
        pub execution_payload: BellatrixPayload,
    }

    pub struct BellatrixBlock {
        pub slot: u64,
        pub proposer_index: u64,
        pub parent_root: Bytes<32>,
        pub state_root: Bytes<32>,
        pub body: BellatrixBody,
    }

    pub struct BellatrixSignedBlock {
        pub message: BellatrixBlock,
        pub signature: Bytes<96>,
    }

    pub struct Withdrawal {
        pub index: u64,
        pub validator_index: u64,
        pub address: Bytes<20>,
        pub amount: u64,
    }

    pub struct CapellaPayload {
        pub parent_hash: Bytes<32>,
        pub fee_recipient: Bytes<20>,
        pub state_root: Bytes<32>,
        pub receipts_root: Bytes<32>,
        pub logs_bloom: Bytes<256>,
        pub prev_randao: Bytes<32>,
        pub block_number: u64,
        pub gas_limit: u64,
        pub gas_used: u64,
        pub timestamp: u64,
        pub extra_data: ByteList<32>,
        pub base_fee_per_gas: U256,
        pub block_hash: Bytes<32>,
        pub transactions: List<ByteList<{ 1 << 30 }>, { 1 << 20 }>,
        pub withdrawals: List<Withdrawal, 16>,
    }

    pub struct BlsToExecutionChange {
        pub validator_index: u64,
        pub from_bls_pubkey: Bytes<48>,
        pub to_execution_address: Bytes<20>,
    }

    pub struct SignedBlsToExecutionChange {
        pub message: BlsToExecutionChange,
        pub signature: Bytes<96>,
    }

    pub struct CapellaBody {
        pub randao_reveal: Bytes<96>,
        pub eth1_data: Eth1Data,
        pub graffiti: Bytes<32>,
        pub proposer_slashings: List<ProposerSlashing, 16>,
        pub attester_slashings: List<AttesterSlashing, 2>,
        pub attestations: List<Attestation, 128>,
        pub deposits: List<Deposit, 16>,
        pub voluntary_exits: List<SignedVoluntaryExit, 16>,
        pub sync_aggregate: SyncAggregate,
        pub execution_payload: CapellaPayload,
        pub bls_to_execution_changes: List<SignedBlsToExecutionChange, 16>,
    }

    pub struct CapellaBlock {
        pub slot: u64,
        pub proposer_index: u64,
        pub parent_root: Bytes<32>,
        pub state_root: Bytes<32>,
        pub body: CapellaBody,
    }

    pub struct DenebPayload {
        pub parent_hash: Bytes<32>,
        pub fee_recipient: Bytes<20>,
        pub state_root: Bytes<32>,
        pub receipts_root: Bytes<32>,
        pub logs_bloom: Bytes<256>,
        pub prev_randao: Bytes<32>,
        pub block_number: u64,
        pub gas_limit: u64,
        pub gas_used: u64,
        pub timestamp: u64,
        pub extra_data: ByteList<32>,
        pub base_fee_per_gas: U256,
        pub block_hash: Bytes<32>,
        pub transactions: List<ByteList<{ 1 << 30 }>, { 1 << 20 }>,
        pub withdrawals: List<Withdrawal, 16>,
        pub blob_gas_used: u64,
        pub excess_blob_gas: u64,
    }

    pub struct DenebBody {
        pub randao_reveal: Bytes<96>,
        pub eth1_data: Eth1Data,
        pub graffiti: Bytes<32>,
        pub proposer_slashings: List<ProposerSlashing, 16>,
        pub attester_slashings: List<AttesterSlashing, 2>,
        pub attestations: List<Attestation, 128>,
        pub deposits: List<Deposit, 16>,
        pub voluntary_exits: List<SignedVoluntaryExit, 16>,
        pub sync_aggregate: SyncAggregate,
        pub execution_payload: DenebPayload,
        pub bls_to_execution_changes: List<SignedBlsToExecutionChange, 16>,
        pub blob_kzg_commitments: List<Bytes<48>, 4096>,
    }

    pub struct DenebBlock {
        pub slot: u64,
        pub proposer_index: u64,
        pub parent_root: Bytes<32>,
        pub state_root: Bytes<32>,
        pub body: DenebBody,
    }

    pub struct DenebPayloadHeader {
        pub parent_hash: Bytes<32>,
        pub fee_recipient: Bytes<20>,
        pub state_root: Bytes<32>,
        pub receipts_root: Bytes<32>,
        pub logs_bloom: Bytes<256>,
        pub prev_randao: Bytes<32>,
        pub block_number: u64,
        pub gas_limit: u64,
        pub gas_used: u64,
        pub timestamp: u64,
        pub extra_data: ByteList<32>,
        pub base_fee_per_gas: U256,
        pub block_hash: Bytes<32>,
        pub transactions_root: Bytes<32>,
        pub withdrawals_root: Bytes<32>,
        pub blob_gas_used: u64,
        pub excess_blob_gas: u64,
    }

    pub struct DenebLightClientHeader {
        pub beacon: BeaconBlockHeader,
        pub execution: DenebPayloadHeader,
        pub execution_branch: Vector<Bytes<32>, 4>,
    }

    pub struct SyncCommittee {
        pub pubkeys: Vector<Bytes<48>, 512>,
        pub aggregate_pubkey: Bytes<48>,
    }

    pub struct DenebBootstrap {
        pub header: DenebLightClientHeader,
        pub current_sync_committee: SyncCommittee,
        pub current_sync_committee_branch: Vector<Bytes<32>, 5>,
    }
}
