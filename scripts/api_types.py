"""The types that the Beacon API, builders and relays add. cli/schemas/README.md has their sources."""

from collections.abc import Callable

from ethereum_spec import FORKS, load

CONSTANTS: dict[str, Callable[[str], int]] = {
    "MAX_REQUEST_BLOB_SIDECARS": lambda preset: int(load("deneb", preset).compute_max_request_blob_sidecars()),
    "MAX_REQUEST_BLOB_SIDECARS_ELECTRA": lambda preset: int(load("electra", preset).compute_max_request_blob_sidecars()),
    "MAX_REQUEST_DATA_COLUMN_SIDECARS": lambda preset: int(load("fulu", preset).compute_max_request_data_column_sidecars()),
    "MAX_DATA_SIZE": lambda _: 4096,
}


def within(fork: str, first: str, last: str = FORKS[-1]) -> bool:
    return FORKS.index(first) <= FORKS.index(fork) <= FORKS.index(last)


def retired(fork: str) -> list[str]:
    """Types that the specification has dropped, and that `--schema` has had under this fork's name."""
    names = ["HistoricalBatch"] if within(fork, "capella", "fulu") else []
    return names + (["BlobSidecar", "BlobIdentifier", "KZGCommitmentInclusionProof"] if fork == "fulu" else [])


def container(**fields: str | None) -> str:
    """A field of `None` is one that this fork lacks."""
    return "Container {" + ", ".join(f"{name}: {body}" for name, body in fields.items() if body) + "}"


def signed(message: str) -> dict[str, str]:
    return {f"Signed{message}": container(message=message, signature="BLSSignature")}


def of(fork: str, spec: dict[str, str]) -> dict[str, str]:
    """`spec` has the definitions of the consensus specification."""
    types: dict[str, str] = {}
    blobs = {"kzg_proofs": "CellKZGProofs" if within(fork, "fulu") else "KZGProofs", "blobs": "Blobs"}
    if within(fork, "bellatrix"):
        types["ValidatorRegistrationV1"] = container(
            fee_recipient="ExecutionAddress", gas_limit="Uint64", timestamp="Uint64", pubkey="BLSPubkey"
        )
        types |= signed("ValidatorRegistrationV1")
        types["BidTrace"] = container(
            slot="Slot",
            parent_hash="Hash32",
            block_hash="Hash32",
            builder_pubkey="BLSPubkey",
            proposer_pubkey="BLSPubkey",
            proposer_fee_recipient="ExecutionAddress",
            gas_limit="Uint64",
            gas_used="Uint64",
            value="Uint256",
        )
    if within(fork, "bellatrix", "fulu"):
        types |= auction(fork, spec)
    if within(fork, "deneb", "fulu"):
        types["BlobsBundle"] = container(commitments="BlobKZGCommitments", proofs=blobs["kzg_proofs"], blobs="Blobs")
        types["BlockContents"] = container(block="BeaconBlock", **blobs)
        types["SignedBlockContents"] = container(signed_block="SignedBeaconBlock", **blobs)
        types["ExecutionPayloadAndBlobsBundle"] = container(execution_payload="ExecutionPayload", blobs_bundle="BlobsBundle")
        types["BlobSidecars"] = f"List[BlobSidecar, MAX_REQUEST_BLOB_SIDECARS{'' if fork == 'deneb' else '_ELECTRA'}]"
    if within(fork, "fulu"):
        types["DataColumnSidecars"] = "List[DataColumnSidecar, MAX_REQUEST_DATA_COLUMN_SIDECARS]"
    if within(fork, "gloas"):
        types["BlockContents"] = container(block="BeaconBlock", execution_payload_envelope="ExecutionPayloadEnvelope", **blobs)
        types["SignedExecutionPayloadEnvelopeContents"] = container(
            signed_execution_payload_envelope="SignedExecutionPayloadEnvelope", **blobs
        )
        types["RequestAuthV1"] = container(data="ByteList[MAX_DATA_SIZE]", slot="Slot")
        types |= signed("RequestAuthV1")
        types["BuilderPreferencesV1"] = container(max_execution_payment="Gwei")
        types["BuilderPreferencesRequestV1"] = container(preferences="BuilderPreferencesV1", auth="SignedRequestAuthV1")
    return types


def auction(fork: str, spec: dict[str, str]) -> dict[str, str]:
    """Blinded blocks, bids and submissions, which end when Gloas takes the auction into the protocol."""
    has_blobs = within(fork, "deneb")
    requests = "ExecutionRequests" if within(fork, "electra") else None
    types = {
        "BlindedBeaconBlockBody": spec["BeaconBlockBody"].replace(
            "execution_payload: ExecutionPayload", "execution_payload_header: ExecutionPayloadHeader"
        ),
        "BlindedBeaconBlock": spec["BeaconBlock"].replace("BeaconBlockBody", "BlindedBeaconBlockBody"),
        "BuilderBid": container(
            header="ExecutionPayloadHeader",
            blob_kzg_commitments="BlobKZGCommitments" if has_blobs else None,
            execution_requests=requests,
            value="Uint256",
            pubkey="BLSPubkey",
        ),
        "SubmitBlockRequest": container(
            message="BidTrace",
            execution_payload="ExecutionPayload",
            blobs_bundle="BlobsBundle" if has_blobs else None,
            execution_requests=requests,
            signature="BLSSignature",
        ),
    }
    return types | signed("BlindedBeaconBlock") | signed("BuilderBid")
